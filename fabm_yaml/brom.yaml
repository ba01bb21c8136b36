# BROM as FABM ships it (niva/brom): explicit sulfide, iron and manganese. It has no sediment to turn off.
# Parameters that are not listed keep FABM's defaults.
instances:
  constants:
    model: niva/brom_eqconst

  life:
    model: niva/brom_bio
    parameters:
      r_c_n: 6.625       # Redfield's ratio, as in the mapping
      r_si_n: 0.5
      K_nfix: 0.4
    initialization:
      O2: 300.0
      NO3: 8.0
      NH4: 0.5
      PO4: 0.7
      Phy: 0.05
      Het: 0.05
      PON: 0.1
      DON: 1.0
    coupling:
      DIC: carbonate/DIC
      Alk: carbonate/Alk
      Hplus: carbonate/Hplus
      NO2: redox/NO2
      H2S: redox/H2S
      Si: redox/Si
      Sipart: redox/Sipart
      Baae: redox/Baae
      Bhae: redox/Bhae
      Baan: redox/Baan
      Bhan: redox/Bhan

  redox:
    model: niva/brom_redox
    parameters:
      r_c_n: 6.625
      K_mns: 1500.0      # the default would precipitate all manganese as MnS, which does not sink
      s_omch_so4: 30.0   # methanogenesis only without sulfate
    initialization:
      SO4: 25600.0
      Si: 20.0
      Baae: 0.01
      Bhae: 0.01
      Baan: 0.01
      Bhan: 0.01
      NO2: 0.0
      H2S: 0.0
      S0: 0.0
      S2O3: 0.0
      CH4: 0.0
      Mn2: 0.0
      Mn3: 0.0
      Mn4: 0.0
      MnS: 0.0
      MnCO3: 0.0
      Fe2: 0.0
      Fe3: 0.0
      FeS: 0.0
      FeS2: 0.0
      FeCO3: 0.0
      CaCO3: 0.0
      Sipart: 0.0
    coupling:
      O2: life/O2
      NO3: life/NO3
      NH4: life/NH4
      PO4: life/PO4
      PON: life/PON
      DON: life/DON
      DIC: carbonate/DIC
      Alk: carbonate/Alk
      Hplus: carbonate/Hplus
      CO3: carbonate/CO3
      Ca: carbonate/Ca
      Om_Ca: carbonate/Om_Ca
      Om_Ar: carbonate/Om_Ar
      pCO2: carbonate/pCO2
      Kc0: constants/Kc0
      Kh2s: constants/Kh2s
      Knh4: constants/Knh4
      Kp1: constants/Kp1
      Kp2: constants/Kp2
      Kp3: constants/Kp3
      KSi: constants/KSi

  carbonate:
    model: niva/brom_carb
    initialization:
      DIC: 2100.0
      Alk: 2300.0
    coupling:
      NH4: life/NH4
      PO4: life/PO4
      DON: life/DON
      SO4: redox/SO4
      H2S: redox/H2S
      Si: redox/Si
      Fe3: redox/Fe3
      Mn3: redox/Mn3
      Mn4: redox/Mn4
      Kc0: constants/Kc0
      Kc1: constants/Kc1
      Kc2: constants/Kc2
      Kb: constants/Kb
      Kw: constants/Kw
      Kh2s: constants/Kh2s
      Knh4: constants/Knh4
      Kp1: constants/Kp1
      Kp2: constants/Kp2
      Kp3: constants/Kp3
      KSi: constants/KSi
      kso4: constants/kso4
      kflu: constants/kflu
      tot_free: constants/tot_free
