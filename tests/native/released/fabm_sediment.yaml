  # Add this under 'instances:' in fabm.yaml, and turn the pelagic model's own sediment off.
  sediment:
    model: bmi_sediment/bed
    parameters:
      fingerprint: bed-e672ac3152a0
      pelagic_count: 8
      link_count: 35
      link1: pelagic1 sets bottom_oxygen 1.0
      link2: pelagic2 sets bottom_nitrate 1.0
      link3: pelagic3 sets bottom_ammonium 1.0
      link4: pelagic4 sets bottom_phosphate 1.0
      link5: pelagic1 sets bottom_sulfide 0.0
      link6: pelagic1 sets bottom_methane 0.0
      link7: pelagic1 sets bottom_manganese 0.0
      link8: pelagic1 sets bottom_iron 0.0
      link9: pelagic1 receives oxygen_flux 1.0
      link10: pelagic1 receives sulfide_flux -2.0
      link11: pelagic1 receives methane_flux -2.0
      link12: pelagic1 receives manganese_flux -0.5
      link13: pelagic1 receives iron_flux -0.25
      link14: pelagic2 receives nitrate_flux 1.0
      link15: pelagic3 receives ammonium_flux 1.0
      link16: pelagic4 receives phosphate_flux 1.0
      link17: pelagic5 deposits organic_carbon_deposition 6.625
      link18: pelagic5 deposits organic_nitrogen_deposition 1.0
      link19: pelagic5 deposits organic_phosphorus_deposition 0.0625
      link20: pelagic6 deposits organic_carbon_deposition 6.625
      link21: pelagic6 deposits organic_nitrogen_deposition 1.0
      link22: pelagic6 deposits organic_phosphorus_deposition 0.0625
      link23: pelagic7 deposits organic_carbon_deposition 6.625
      link24: pelagic7 deposits organic_nitrogen_deposition 1.0
      link25: pelagic7 deposits organic_phosphorus_deposition 0.0625
      link26: pelagic8 deposits organic_carbon_deposition 6.625
      link27: pelagic8 deposits organic_nitrogen_deposition 1.0
      link28: pelagic8 deposits organic_phosphorus_deposition 0.0625
      link29: carbon escapes methane_flux 1.0
      link30: carbon escapes inorganic_carbon_flux 1.0
      link31: nitrogen escapes dinitrogen_flux 2.0
      link32: iron escapes iron_flux 1.0
      link33: iron arrives iron_hydroxide_deposition 1.0
      link34: iron arrives iron_sulfide_deposition 1.0
      link35: iron arrives pyrite_deposition 1.0
    coupling:
      pelagic1: ergom/oxy
      pelagic2: ergom/nit
      pelagic3: ergom/amm
      pelagic4: ergom/pho
      pelagic5: ergom/det
      pelagic6: ergom/dia
      pelagic7: ergom/fla
      pelagic8: ergom/cya
