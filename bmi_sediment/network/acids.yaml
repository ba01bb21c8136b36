description: >
  The acids of natural water, and the pH that they give, on the total scale. A network that extends this must
  also have the names temperature, salinity and water_depth.

species:
  inorganic_carbon: {phase: solute, formula: CO2}
  alkalinity: {phase: solute}
  sulfide: {phase: solute, formula: H2S}
  ammonium: {phase: solute, formula: NH4+}
  phosphate: {phase: solute, formula: H2PO4-}
  silicate: {phase: solute, formula: H4SiO4}

equilibria:
  protons:  # mol kg-1, as are the constants
    excess: >
      carbonate_alkalinity + borate + bisulfide + ammonia + phosphate_alkalinity + silicate_alkalinity
      + (water_constant / protons - protons) * molal - alkalinity
    between: [1.0e-13, 0.1]

profiles:
  pH: {value: -log(protons) / log(10), unit: 1, bmi_name: pore-water__ph, meaning: pH on the total scale}

terms:
  kelvin: temperature + 273.15
  log_kelvin: log(kelvin)
  root_salinity: sqrt(salinity)
  water_density: (1000 + 0.76 * salinity - 0.0055 * (temperature - 4)**2) * unit("kg m-3")
  molal: water_density * unit("mol kg-1")

  # Pressure adds (-volume + compressibility * bars / 2) * bars / (R T) to the logarithm of a constant. The
  # changes of volume (cm3 mol-1) and compressibility are those of Millero (1995).
  bars: water_density * 9.81 * unit("m s-2") * water_depth / unit("bar")
  squeeze: bars / (83.14462 * kelvin)
  half_kilobars: bars / 2000
  boric_squeeze: (29.48 - 0.1622 * temperature + 0.002608 * temperature**2 - 2.84 * half_kilobars) * squeeze

  # Carbonic acid: Lueker et al. (2000) from their lowest salinity, 19. Below 14 it is Waters et al. (2014), whose
  # constants reach fresh water.
  marine_share: max(0, min(1, (salinity - 14) / 5))
  marine_pK1: 3633.86 / kelvin - 61.2172 + 9.6777 * log_kelvin - 0.011555 * salinity + 0.0001152 * salinity**2
  marine_pK2: 471.78 / kelvin + 25.929 - 3.16967 * log_kelvin - 0.01781 * salinity + 0.0001122 * salinity**2
  brackish_pK1: >
    -126.34048 + 13.568513 * root_salinity + 0.031645 * salinity - 5.3834e-5 * salinity**2
    + (6320.813 - 539.2304 * root_salinity - 5.635 * salinity) / kelvin + (19.568224 - 2.0901396 * root_salinity) * log_kelvin
  brackish_pK2: >
    -90.18333 + 21.389248 * root_salinity + 0.12452358 * salinity - 3.7447e-4 * salinity**2
    + (5143.692 - 787.3736 * root_salinity - 19.84233 * salinity) / kelvin + (14.613358 - 3.3773006 * root_salinity) * log_kelvin
  carbonic_constant: >
    exp(-log(10) * (marine_share * marine_pK1 + (1 - marine_share) * brackish_pK1)
    + (25.5 - 0.1271 * temperature + (0.0877 * temperature - 3.08) * half_kilobars) * squeeze)
  bicarbonate_constant: >
    exp(-log(10) * (marine_share * marine_pK2 + (1 - marine_share) * brackish_pK2)
    + (15.82 + 0.0219 * temperature + (1.13 - 0.1475 * temperature) * half_kilobars) * squeeze)

  # Dickson (1990), and the boron of Uppstrom (1974).
  boric_constant: >
    exp((-8966.90 - 2890.53 * root_salinity - 77.942 * salinity + 1.728 * salinity * root_salinity - 0.0996 * salinity**2) / kelvin
    + 148.0248 + 137.1942 * root_salinity + 1.62142 * salinity - (24.4344 + 25.085 * root_salinity + 0.2474 * salinity) * log_kelvin
    + 0.053105 * root_salinity * kelvin + boric_squeeze)
  boron: 0.0004157 * salinity / 35 * molal

  # The rest are from Millero (1995), and Yao and Millero (1995). All but that of H2S are on the seawater scale.
  to_total_scale: -0.015 * salinity / 35
  water_constant: >
    exp(148.9802 - 13847.26 / kelvin - 23.6521 * log_kelvin + (118.67 / kelvin - 5.977 + 1.0495 * log_kelvin) * root_salinity
    - 0.01615 * salinity + to_total_scale
    + (20.02 - 0.1119 * temperature + 0.001409 * temperature**2 + (0.0794 * temperature - 5.13) * half_kilobars) * squeeze)
  sulfide_constant: >
    exp(225.838 - 13275.3 / kelvin - 34.6435 * log_kelvin + 0.3449 * root_salinity - 0.0274 * salinity
    + (11.07 + 0.009 * temperature + 0.000942 * temperature**2 + (0.054 * temperature - 2.89) * half_kilobars) * squeeze)
  ammonium_constant: >
    exp(-6285.33 / kelvin + 0.0001635 * kelvin - 0.25444 + (0.46532 - 123.7184 / kelvin) * root_salinity
    + (3.17556 / kelvin - 0.01992) * salinity + to_total_scale
    + (26.43 - 0.0889 * temperature + 0.000905 * temperature**2 + (0.0814 * temperature - 5.03) * half_kilobars) * squeeze)
  first_phosphoric_constant: >
    exp(115.54 - 4576.752 / kelvin - 18.453 * log_kelvin + (0.69171 - 106.736 / kelvin) * root_salinity
    - (0.65643 / kelvin + 0.01844) * salinity + to_total_scale
    + (14.51 - 0.1211 * temperature + 0.000321 * temperature**2 + (0.0427 * temperature - 2.67) * half_kilobars) * squeeze)
  second_phosphoric_constant: >
    exp(172.1033 - 8814.715 / kelvin - 27.927 * log_kelvin + (1.3566 - 160.34 / kelvin) * root_salinity
    + (0.37335 / kelvin - 0.05778) * salinity + to_total_scale
    + (23.12 - 0.1758 * temperature + 0.002647 * temperature**2 + (0.09 * temperature - 5.15) * half_kilobars) * squeeze)
  third_phosphoric_constant: >
    exp(-18.126 - 3070.75 / kelvin + (17.27039 / kelvin + 2.81197) * root_salinity - (44.99486 / kelvin + 0.09984) * salinity
    + to_total_scale
    + (26.57 - 0.202 * temperature + 0.003042 * temperature**2 + (0.0714 * temperature - 4.08) * half_kilobars) * squeeze)
  ionic_strength: 19.924 * salinity / (1000 - 1.005 * salinity)
  silicic_constant: >
    (1 - 0.001005 * salinity) * exp(117.4 - 8904.2 / kelvin - 19.334 * log_kelvin + (3.5913 - 458.79 / kelvin) * sqrt(ionic_strength)
    + (188.74 / kelvin - 1.5998) * ionic_strength + (0.07871 - 12.1652 / kelvin) * ionic_strength**2 + to_total_scale + boric_squeeze)

  # Each acid's forms.
  both_carbonic_constants: carbonic_constant * bicarbonate_constant
  carbon_per_form: inorganic_carbon / ((protons + carbonic_constant) * protons + both_carbonic_constants)
  carbonate: both_carbonic_constants * carbon_per_form
  carbonate_alkalinity: (carbonic_constant * protons + 2 * both_carbonic_constants) * carbon_per_form
  borate: boron * limit(boric_constant, protons)
  bisulfide: sulfide * limit(sulfide_constant, protons)
  ammonia: ammonium * limit(ammonium_constant, protons)
  silicate_alkalinity: silicate * limit(silicic_constant, protons)
  two_phosphoric_constants: first_phosphoric_constant * second_phosphoric_constant
  all_phosphoric_constants: two_phosphoric_constants * third_phosphoric_constant
  phosphate_alkalinity: >
    phosphate * ((two_phosphoric_constants - protons**2) * protons + 2 * all_phosphoric_constants)
    / (((protons + first_phosphoric_constant) * protons + two_phosphoric_constants) * protons + all_phosphoric_constants)
