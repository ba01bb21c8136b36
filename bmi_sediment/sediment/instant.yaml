description: The substances and parameters of instant remineralisation. instant.py has its fluxes.

species:
  oxygen:
    phase: solute
    formula: O2
    bottom_water: 250 mmol m-3
    debt: {oxygen_demand: 1}
    standard_name: mole_concentration_of_dissolved_molecular_oxygen_in_sea_water
  nitrate: {phase: solute, formula: NO3-, bottom_water: 10 mmol m-3}
  ammonium: {phase: solute, formula: NH4+, bottom_water: 1 mmol m-3}
  phosphate: {phase: solute, formula: H2PO4-, bottom_water: 0.5 mmol m-3}
  oxygen_demand: {phase: solute, formula: H4, meaning: reduced solutes as the oxygen that they need}
  inorganic_carbon: {phase: solute, formula: CO2, meaning: dissolved inorganic carbon, bmi_name: carbon~inorganic, bottom_water: 2100 mmol m-3}
  alkalinity: {phase: solute, meaning: total alkalinity, bottom_water: 2300 mmol m-3}
  organic_carbon: {phase: solid, formula: CH2O}
  organic_nitrogen: {phase: solid, formula: NH3}
  organic_phosphorus: {phase: solid, formula: H3PO4}

deposition:
  organic_carbon: {bmi_name: carbon~organic, default: 20 mmol m-2 d-1, into: {organic_carbon: 1}}
  organic_nitrogen:
    bmi_name: nitrogen~organic
    default: {follows: organic_carbon, ratio: nitrogen_to_carbon}
    into: {organic_nitrogen: 1}
  organic_phosphorus:
    bmi_name: phosphorus~organic
    default: {follows: organic_carbon, ratio: phosphorus_to_carbon}
    into: {organic_phosphorus: 1}

parameters:
  nitrogen_to_carbon: {value: 0.151, unit: 1, source: Redfield ratio, meaning: mol N per mol C in the rain until nitrogen is given}
  phosphorus_to_carbon: {value: 0.00943, unit: 1, source: Redfield ratio, meaning: mol P per mol C in the rain until phosphorus is given}
  oxygen_limitation: {value: 3, unit: uM, of: oxygen, strict: true, source: assumed, meaning: oxygen at which half of the carbon leaves as oxygen demand}
