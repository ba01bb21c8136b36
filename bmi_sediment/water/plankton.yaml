description: >
  The chemistry of the built-in water column: plankton of Redfield composition, detritus, and reduced solutes
  that oxidise. A solid sinks if there is a parameter SPECIES_sinking.

# `bottom_water` is here the concentration in the open sea.
species:
  oxygen: {phase: solute, formula: O2, bottom_water: 300 uM, standard_name: mole_concentration_of_dissolved_molecular_oxygen_in_sea_water}
  nitrate: {phase: solute, formula: NO3-, bottom_water: 10 uM, standard_name: mole_concentration_of_nitrate_and_nitrite_in_sea_water}
  ammonium: {phase: solute, formula: NH4+, bottom_water: 1 uM, standard_name: mole_concentration_of_ammonium_in_sea_water}
  phosphate: {phase: solute, formula: H2PO4-, bottom_water: 0.7 uM, standard_name: mole_concentration_of_phosphate_in_sea_water}
  sulfate: {phase: solute, formula: SO4-2, bottom_water: {follows: salinity, ratio: sulfate_per_salinity}}
  sulfide: {phase: solute, formula: H2S, meaning: total sulfide, standard_name: mole_concentration_of_hydrogen_sulfide_in_sea_water}
  methane: {phase: solute, formula: CH4}
  manganese: {phase: solute, formula: Mn+2, meaning: dissolved manganese(II)}
  iron: {phase: solute, formula: Fe+2, meaning: dissolved iron(II)}
  oxygen_demand: {phase: solute, formula: H4, meaning: reduced solutes of a simpler sediment as the oxygen that they need}
  inorganic_carbon:
    phase: solute
    formula: CO2
    meaning: dissolved inorganic carbon
    bottom_water: 2100 uM
    standard_name: mole_concentration_of_dissolved_inorganic_carbon_in_sea_water
  alkalinity: {phase: solute, meaning: total alkalinity, bottom_water: 2300 uM, standard_name: sea_water_alkalinity_expressed_as_mole_equivalent}
  organic_carbon: {phase: solid, formula: CH2O, meaning: detrital carbon}
  organic_nitrogen: {phase: solid, formula: NH3, meaning: detrital nitrogen}
  organic_phosphorus: {phase: solid, formula: H3PO4, meaning: detrital phosphorus}
  manganese_oxide: {phase: solid, formula: MnO2}
  iron_hydroxide: {phase: solid, formula: Fe(OH)3}
  phytoplankton:
    phase: solid
    formula: &redfield C106H263O110N16P
    bottom_water: 3 mmol C m-3
    standard_name: mole_concentration_of_phytoplankton_expressed_as_carbon_in_sea_water
  zooplankton:
    phase: solid
    formula: *redfield
    bottom_water: 1 mmol C m-3
    standard_name: mole_concentration_of_zooplankton_expressed_as_carbon_in_sea_water
  dinitrogen: {phase: gas, formula: N2}

parameters:
  sulfate_per_salinity: {value: 0.8, unit: mM, source: 28 mM at salinity 35, meaning: open-sea sulfate per unit of salinity unless it is given}
  temperature_coefficient: {value: 0.0633, unit: degC-1, source: Eppley 1972, meaning: alpha in exp(alpha T) for all biological rates}
  growth_rate: {value: 0.59, unit: d-1, source: Eppley 1972, meaning: fastest growth of phytoplankton at 0 degC}
  light_limitation: {value: 25, unit: W m-2, strict: true, source: assumed, meaning: daily mean light that halves growth}
  nitrogen_limitation: {value: 1, unit: uM, strict: true, source: assumed, meaning: ammonium or nitrate that halves growth}
  phosphate_limitation: {value: 0.06, unit: uM, of: phosphate, strict: true, source: assumed, meaning: phosphate that halves growth}
  mortality_rate: {value: 0.05, unit: d-1, source: assumed, meaning: death of phytoplankton at 0 degC}
  grazing_rate: {value: 0.3, unit: d-1, source: assumed, meaning: fastest grazing at 0 degC}
  grazing_limitation: {value: 25, unit: mmol C m-3, of: phytoplankton, strict: true, source: assumed, meaning: food that halves grazing}
  grazing_efficiency: {value: 0.3, unit: 1, max: 1, source: assumed, meaning: share of the food that becomes zooplankton; the rest is detritus}
  predation_rate: {value: 0.03, unit: d-1, source: assumed, meaning: death of zooplankton at 0 degC and at predation_scale}
  predation_scale: {value: 5, unit: mmol C m-3, of: zooplankton, strict: true, source: assumed, meaning: zooplankton at which predation_rate holds}
  detritus_decay: {value: 0.03, unit: d-1, source: assumed, meaning: oxic decay of detritus at 0 degC}
  anaerobic_factor: {value: 0.3, unit: 1, max: 1, source: assumed, meaning: anaerobic over oxic decay}
  oxygen_limitation: {value: 3, unit: uM, of: oxygen, strict: true, source: assumed, meaning: oxygen that halves what needs it}
  nitrate_limitation: {value: 2, unit: uM, of: nitrate, strict: true, source: assumed, meaning: nitrate that halves denitrification}
  sulfate_limitation: {value: 1620, unit: uM, of: sulfate, strict: true, source: Wijsman et al. 2002, meaning: sulfate that halves its reduction}
  nitrification_rate: {value: 0.03, unit: d-1, source: assumed, meaning: at 0 degC with ample oxygen}
  sulfide_oxidation_rate: {value: 2, unit: d-1, source: assumed, meaning: with ample oxygen; also of oxygen demand}
  iron_oxidation_rate: {value: 20, unit: d-1, source: assumed, meaning: with ample oxygen}
  manganese_oxidation_rate: {value: 0.2, unit: d-1, source: assumed, meaning: with ample oxygen}
  methane_oxidation_rate: {value: 0.1, unit: d-1, source: assumed, meaning: with ample oxygen}
  shading: {value: 0.003, unit: m2 mmol-1, source: assumed, meaning: light attenuation by the carbon in phytoplankton and detritus}
  organic_carbon_sinking: &detritus {value: 3, unit: m d-1, source: assumed, meaning: speed of detritus}
  organic_nitrogen_sinking: *detritus
  organic_phosphorus_sinking: *detritus
  manganese_oxide_sinking: &oxide {value: 5, unit: m d-1, source: assumed, meaning: speed of the oxide}
  iron_hydroxide_sinking: *oxide

terms:
  warming: exp(temperature_coefficient * temperature)
  oxic: limit(oxygen, oxygen_limitation)
  anoxic: inhibit(oxygen, oxygen_limitation) * anaerobic_factor
  nitrate_pathway: anoxic * limit(nitrate, nitrate_limitation)
  sulfate_pathway: anoxic * inhibit(nitrate, nitrate_limitation) * limit(sulfate, sulfate_limitation)
  decay: detritus_decay * warming
  turnover: decay * (oxic + nitrate_pathway + sulfate_pathway)
  growth: >
    growth_rate * warming * limit(light, light_limitation) * limit(phosphate, phosphate_limitation)
    * limit(inorganic_carbon, unit("uM")) * phytoplankton
  grazing: grazing_rate * warming * oxic * limit(phytoplankton**2, grazing_limitation**2) * zooplankton

reactions:
  growth_on_ammonium:
    equation: 106 CO2 + 16 NH4+ + HPO4-2 + 106 H2O -> phytoplankton + 106 O2 + 14 H+
    rate: growth * limit(ammonium, nitrogen_limitation)
    per: bulk
  growth_on_nitrate:
    equation: 106 CO2 + 16 NO3- + HPO4-2 + 122 H2O + 18 H+ -> phytoplankton + 138 O2
    rate: growth * limit(nitrate, nitrogen_limitation) * inhibit(ammonium, nitrogen_limitation)
    per: bulk
  grazing: {equation: phytoplankton -> zooplankton, rate: grazing_efficiency * grazing, per: bulk}
  phytoplankton_loss:
    equation: phytoplankton -> 106 organic_carbon + 16 organic_nitrogen + organic_phosphorus
    rate: mortality_rate * warming * phytoplankton + (1 - grazing_efficiency) * grazing
    per: bulk
  zooplankton_loss:
    equation: zooplankton -> 106 organic_carbon + 16 organic_nitrogen + organic_phosphorus
    rate: predation_rate * warming * zooplankton**2 / predation_scale
    per: bulk
  oxic_respiration: {equation: organic_carbon + O2 -> CO2 + H2O, rate: decay * oxic * organic_carbon, per: bulk}
  denitrification:
    equation: organic_carbon + 0.8 NO3- + 0.8 H+ -> CO2 + 0.4 N2 + 1.4 H2O
    rate: decay * nitrate_pathway * organic_carbon
    per: bulk
  sulfate_reduction:
    equation: organic_carbon + 0.5 SO4-2 + H+ -> CO2 + 0.5 H2S + H2O
    rate: decay * sulfate_pathway * organic_carbon
    per: bulk
  nitrogen_mineralisation: {equation: organic_nitrogen + H+ -> NH4+, rate: turnover * organic_nitrogen, per: bulk}
  phosphorus_mineralisation: {equation: organic_phosphorus -> HPO4-2 + 2 H+, rate: turnover * organic_phosphorus, per: bulk}
  nitrification: {equation: NH4+ + 2 O2 -> NO3- + 2 H+ + H2O, rate: nitrification_rate * warming * oxic * ammonium, per: bulk}
  sulfide_oxidation: {equation: H2S + 2 O2 -> SO4-2 + 2 H+, rate: sulfide_oxidation_rate * oxic * sulfide, per: bulk}
  demand_oxidation: {equation: oxygen_demand + O2 -> 2 H2O, rate: sulfide_oxidation_rate * oxic * oxygen_demand, per: bulk}
  iron_oxidation: {equation: Fe+2 + 0.25 O2 + 2.5 H2O -> Fe(OH)3 + 2 H+, rate: iron_oxidation_rate * oxic * iron, per: bulk}
  manganese_oxidation: {equation: Mn+2 + 0.5 O2 + H2O -> MnO2 + 2 H+, rate: manganese_oxidation_rate * oxic * manganese, per: bulk}
  methane_oxidation: {equation: CH4 + 2 O2 -> CO2 + 2 H2O, rate: methane_oxidation_rate * oxic * methane, per: bulk}
