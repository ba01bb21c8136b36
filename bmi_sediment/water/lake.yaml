description: >
  The chemistry of a whole lake or fjord. Beside that of a water column it has algae that respire and fix
  nitrogen, and the forms in which phosphorus comes from the land. "fitted" is the fit of docs/lake-checks.md.
extends: plankton.yaml

# `bottom_water` is here the concentration in the open sea, and at a salinity of 0 that in a river.
species:
  sulfate: {bottom_water: {follows: salinity, ratio: sulfate_per_salinity, plus: 0.15 mM}}
  inorganic_carbon: {bottom_water: {follows: salinity, ratio: carbon_per_salinity, plus: 1.47 mM}}
  alkalinity: {bottom_water: {follows: salinity, ratio: alkalinity_per_salinity, plus: 1.4 mM}}
  # Only a solute meets the beds, and they have no place for these two. So they are solids that do not sink.
  sea_salt: {phase: solid, meaning: chloride from the sea, bottom_water: {follows: salinity, ratio: chloride_per_salinity}}
  dissolved_organic_phosphorus: {phase: solid, formula: H3PO4, meaning: slowly decaying dissolved organic phosphorus}
  adsorbed_phosphate: {phase: solid, formula: H2PO4-, meaning: phosphate on particles}
  mineral_phosphorus: {phase: solid, formula: H2PO4-, meaning: phosphorus in mineral grains}

parameters:
  chloride_per_salinity: {value: 16, unit: mM, strict: true, source: 560 mM at salinity 35, meaning: sea salt per unit of salinity}
  carbon_per_salinity: {value: 0.018, unit: mM, source: 2.1 mM at salinity 35, meaning: open-sea inorganic carbon per unit of salinity}
  alkalinity_per_salinity: {value: 0.0257, unit: mM, source: 2.3 mM at salinity 35, meaning: open-sea alkalinity per unit of salinity}
  river_organic_phosphorus: {value: 22, unit: ug P/L, of: phosphate, strict: true, source: fitted, meaning: most dissolved organic phosphorus in a load of total phosphorus; enrichment adds other forms}
  dissolved_phosphorus_share: {value: 0.45, unit: 1, max: 1, source: fitted, meaning: share of the rest that is phosphate and not particles}
  mineral_phosphorus_share: {value: 0.75, unit: 1, max: 1, source: fitted, meaning: share of its particles that is mineral and never dissolves}
  dissolved_nitrogen_share: {value: 0.7, unit: 1, max: 1, source: assumed, meaning: share of a load of total nitrogen that is nitrate; the rest is detritus}
  adsorbed_phosphate_sinking: &silt {value: 0.9, unit: m d-1, source: fitted, meaning: speed of a river's particles at the surface}
  mineral_phosphorus_sinking: *silt
  organic_carbon_sinking: &detritus {value: 0.55, source: fitted, meaning: speed of detritus at the surface}
  organic_nitrogen_sinking: *detritus
  organic_phosphorus_sinking: *detritus
  grazing_rate: {value: 0.12}
  mortality_rate: {value: 0.022, source: fitted}
  aggregation_depth: {value: 6.5, unit: m, strict: true, source: fitted, meaning: depth at which particles sink twice as fast as at the surface}
  respiration_rate: {value: 0.03, unit: d-1, source: assumed, meaning: respiration of phytoplankton at 0 degC}
  phosphorus_decay_factor: {value: 1.5, unit: 1, source: assumed, meaning: decay of detrital phosphorus over that of carbon}
  dissolved_phosphorus_decay: {value: 0.06, unit: yr-1, source: fitted, meaning: turn of dissolved organic phosphorus into phosphate at 0 degC}
  extra_carbon: {value: 1.1, unit: 1, source: "Sterner et al. 2008: the C:P of lake seston is 224", meaning: carbon fixed beyond Redfield's ratio as a share of it; it becomes detritus}
  fixation_factor: {value: 0.3, unit: 1, max: 1, source: assumed, meaning: growth on N2 over that on ample nitrate}
  seed: {value: 0.05, unit: mmol C m-3, of: phytoplankton, source: assumed, meaning: resting stages from which plankton grow back}
  phosphate_per_iron: {value: 0.5, unit: 1, source: Gunnars et al. 2002, meaning: mol P that a mol of iron takes with it as it oxidises}
  carbon_to_chlorophyll: {value: 50, unit: 1, strict: true, source: assumed, meaning: g of carbon per g of chlorophyll a}
  longest_reaction_step: {value: 8, unit: h, strict: true, source: numerical, meaning: algae can double in a longer one}

terms:
  # The mean over a layer, so that it may be thick and turbid.
  half_fading: exp(-max(optical_thickness, 1e-6) / 2)
  light_factor: >
    log((light_limitation + light / half_fading) / (light_limitation + light * half_fading)) / max(optical_thickness, 1e-6)
  growth: >
    growth_rate * warming * light_factor * limit(phosphate, phosphate_limitation)
    * limit(inorganic_carbon, unit("uM")) * (phytoplankton + seed)
  grazing: grazing_rate * warming * oxic * limit(phytoplankton**2, grazing_limitation**2) * (zooplankton + seed)
  scarce_nitrogen: inhibit(nitrate, nitrogen_limitation) * inhibit(ammonium, nitrogen_limitation)
  nitrogen_factor: 1 - (1 - fixation_factor) * scarce_nitrogen
  net_share: mortality_rate / (mortality_rate + respiration_rate + 1e-9 * unit("d-1"))  # of growth; the rest is respired

reactions:
  growth_on_dinitrogen:
    equation: 106 CO2 + 8 N2 + HPO4-2 + 130 H2O + 2 H+ -> phytoplankton + 118 O2
    rate: fixation_factor * growth * scarce_nitrogen
    per: bulk
  extra_photosynthesis:
    equation: CO2 + H2O -> organic_carbon + O2
    rate: 106 * extra_carbon * net_share * growth * nitrogen_factor
    per: bulk
  phytoplankton_respiration:
    equation: phytoplankton + 106 O2 + 14 H+ -> 106 CO2 + 16 NH4+ + HPO4-2 + 106 H2O
    rate: respiration_rate * warming * oxic * phytoplankton
    per: bulk
  phosphorus_mineralisation: {rate: phosphorus_decay_factor * turnover * organic_phosphorus}
  dissolved_phosphorus_mineralisation:
    equation: dissolved_organic_phosphorus -> HPO4-2 + 2 H+
    rate: dissolved_phosphorus_decay * warming * dissolved_organic_phosphorus
    per: bulk
  coprecipitation:
    equation: phosphate -> adsorbed_phosphate
    rate: phosphate_per_iron * iron_oxidation_rate * oxic * iron * limit(phosphate, unit("uM"))
    per: bulk
