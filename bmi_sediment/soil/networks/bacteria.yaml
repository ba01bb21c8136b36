description: >
  Nitrate, oxygen and organic carbon, used by bacteria in an immobile bio-phase (Yamashita, Sugio and
  Nishizaki, after Kinzelbach and Schaefer 1991). Masses count N, O2 and C; bacteria count as their carbon.

species:
  nitrate: {phase: solute, formula: NO3-, diffusivity: diffusion}
  oxygen: {phase: solute, formula: O2, diffusivity: diffusion}
  organic_carbon: {phase: solute, formula: CH2O, bmi_name: carbon~organic, diffusivity: diffusion}
  # In soil, the phase "solid" is the bio-phase: it stays in place, and is counted per volume of water.
  bio_nitrate: {phase: solid, formula: NO3-, bmi_name: nitrate, meaning: nitrate}
  bio_oxygen: {phase: solid, formula: O2, bmi_name: oxygen, meaning: oxygen}
  bio_organic_carbon: {phase: solid, formula: CH2O, bmi_name: carbon~organic, meaning: organic carbon}
  biomass: {phase: solid, formula: CH2O, meaning: carbon in bacteria}
  # The yields are free parameters and no stoichiometry, so each use is a reaction with one of these ledgers.
  dinitrogen: {phase: gas, formula: N2}
  air_oxygen: {phase: gas, formula: O2}
  assimilated_nitrate: {phase: buried, formula: NO3-}
  spent_oxygen: {phase: buried, formula: O2}
  spent_carbon: {phase: buried, formula: CH2O}
  soil_carbon: {phase: buried, formula: CH2O}

parameters:
  aerobic_growth_rate: {value: 0.64, unit: d-1, source: &paper Yamashita et al., meaning: fastest aerobic growth (mu_aer)}
  denitrifying_growth_rate: {value: 0.4, unit: d-1, source: *paper, meaning: fastest denitrifying growth (mu_den)}
  decay_rate: {value: 0.2, unit: d-1, source: *paper, meaning: death of bacteria (lambda)}
  reusable_share: {value: 0.09, unit: 1, max: 1, source: *paper, meaning: share of dead bacteria that is food again (f_use)}
  aerobic_yield: {value: 0.12, unit: 1, strict: true, source: *paper, meaning: g of aerobic growth per g of C and per g of N (Y_aer)}
  denitrifying_yield: {value: 0.96, unit: 1, strict: true, source: *paper, meaning: g of denitrifying growth per g of C and per g of N (Y_den)}
  oxygen_yield: {value: 0.05, unit: 1, strict: true, source: assumed, meaning: g of aerobic growth per g of O2 (Y_o)}
  aerobic_half_carbon: {value: 7, unit: mg/L, of: organic_carbon, strict: true, source: *paper, meaning: carbon that halves aerobic growth}
  aerobic_half_nitrate: {value: 7, unit: mg/L, of: nitrate, strict: true, source: *paper, meaning: nitrate that halves aerobic growth}
  aerobic_half_oxygen: {value: 7, unit: mg/L, of: oxygen, strict: true, source: *paper, meaning: oxygen that halves aerobic growth}
  denitrifying_half_carbon: {value: 7, unit: mg/L, of: organic_carbon, strict: true, source: *paper, meaning: carbon that halves denitrifying growth}
  denitrifying_half_nitrate: {value: 7, unit: mg/L, of: nitrate, strict: true, source: *paper, meaning: nitrate that halves denitrifying growth}
  oxygen_threshold: {value: 0.2, unit: mg/L, of: oxygen, source: *paper, meaning: oxygen at which half of the bacteria denitrify (O_t)}
  switch_slope: {value: 50, unit: L/mg, source: *paper, meaning: sharpness of that switch (f_sl)}
  exchange_rate: {value: 10, unit: d-1, source: assumed, meaning: exchange between pore water and bio-phase (beta)}

  aeration_rate: {value: 0, unit: d-1, source: assumed, meaning: approach to oxygen saturation if all pores held air}
  oxygen_saturation: {value: 9, unit: mg/L, of: oxygen, source: assumed, meaning: oxygen in water that is in balance with air}
  carbon_source: {value: 0, unit: mg L-1 d-1, source: assumed, meaning: carbon released per volume of soil at the surface}
  carbon_source_depth: {value: 30, unit: cm, strict: true, source: assumed, meaning: e-folding depth of that release}

  initial_biomass: {value: 3, unit: mg/L, of: biomass, source: *paper, meaning: bacteria at the start (X)}
  initial_nitrate: {value: 0, unit: mg/L, of: nitrate, source: assumed, meaning: nitrate in both phases at the start}
  initial_oxygen: {value: 0, unit: mg/L, of: oxygen, source: assumed, meaning: oxygen in both phases at the start}
  initial_organic_carbon: {value: 100, unit: mg/L, of: organic_carbon, source: assumed, meaning: organic carbon in both phases at the start}

terms:
  "initial_bio_{each}": {each: &solutes [nitrate, oxygen, organic_carbon], value: "initial_{each}"}
  carbon_mass: 12.011 * unit("g mol-1")
  nitrogen_mass: 14.007 * unit("g mol-1")
  oxygen_mass: 31.998 * unit("g mol-1")
  anoxic_share: 0.5 - atan((bio_oxygen - oxygen_threshold) * oxygen_mass * switch_slope) / 3.141592653589793
  aerobic: >
    aerobic_growth_rate * (1 - anoxic_share) * limit(bio_organic_carbon, aerobic_half_carbon)
    * limit(bio_nitrate, aerobic_half_nitrate) * limit(bio_oxygen, aerobic_half_oxygen) * biomass
  denitrifying: >
    denitrifying_growth_rate * anoxic_share * limit(bio_organic_carbon, denitrifying_half_carbon)
    * limit(bio_nitrate, denitrifying_half_nitrate) * biomass

reactions:
  exchange:
    each: *solutes
    equation: "{each} <-> bio_{each}"
    rate: exchange_rate * ({each} - bio_{each})
    per: pore_water
  denitrification:
    meaning: nitrate turned into dinitrogen
    equation: bio_nitrate + H+ -> 0.5 dinitrogen + 0.5 H2O + 1.25 spent_oxygen
    rate: carbon_mass / nitrogen_mass / denitrifying_yield * denitrifying
    per: pore_water
  nitrate_uptake:
    meaning: nitrate taken up by aerobic bacteria
    equation: bio_nitrate -> assimilated_nitrate
    rate: carbon_mass / nitrogen_mass / aerobic_yield * aerobic
    per: pore_water
  respiration:
    meaning: oxygen used by bacteria
    equation: bio_oxygen -> spent_oxygen
    rate: carbon_mass / oxygen_mass / oxygen_yield * aerobic
    per: pore_water
  carbon_use:
    meaning: organic carbon used by bacteria
    equation: bio_organic_carbon -> spent_carbon
    rate: aerobic / aerobic_yield + denitrifying / denitrifying_yield
    per: pore_water
  growth:
    meaning: growth of bacteria
    equation: spent_carbon -> biomass
    rate: aerobic + denitrifying
    per: pore_water
  decay:
    meaning: death of bacteria
    equation: biomass -> spent_carbon
    rate: decay_rate * biomass
    per: pore_water
  carbon_reuse:
    meaning: dead bacteria that become food
    equation: spent_carbon -> bio_organic_carbon
    rate: reusable_share * decay_rate * biomass
    per: pore_water
  aeration:
    meaning: oxygen taken from the soil's air
    equation: air_oxygen <-> oxygen
    rate: aeration_rate * max(0, 1 - water_content / porosity) * (oxygen_saturation - oxygen)
    per: pore_water
  carbon_release:
    meaning: organic carbon released by the soil
    equation: soil_carbon -> organic_carbon
    rate: carbon_source / carbon_mass * exp(-depth / carbon_source_depth)
    per: bulk
