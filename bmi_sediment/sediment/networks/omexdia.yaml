description: >
  OMEXDIA (Soetaert, Herman and Middelburg 1996): two kinds of detritus, oxygen, nitrate, ammonium and
  oxygen demand units. Organic nitrogen, inorganic carbon and alkalinity are added so that budgets close;
  they change nothing else.

species:
  oxygen:
    phase: solute
    formula: O2
    diffusivity: oxygen_diffusivity
    bottom_water: 250 mmol m-3
    debt: {oxygen_demand: 1}
    standard_name: mole_concentration_of_dissolved_molecular_oxygen_in_sea_water
  nitrate:
    phase: solute
    formula: NO3-
    diffusivity: nitrate_diffusivity
    bottom_water: 10 mmol m-3
    standard_name: mole_concentration_of_nitrate_in_sea_water
  ammonium:
    phase: solute
    formula: NH4+
    diffusivity: ammonium_diffusivity
    retardation: 1 + ammonium_partition_ratio
    bottom_water: 1 mmol m-3
    standard_name: mole_concentration_of_ammonium_in_sea_water
  # H4 stands for the four electrons that one O2 takes up.
  oxygen_demand:
    phase: solute
    formula: H4
    meaning: reduced solutes as the oxygen that they need
    diffusivity: oxygen_demand_diffusivity
  inorganic_carbon:
    phase: solute
    formula: CO2
    meaning: dissolved inorganic carbon
    bmi_name: carbon~inorganic
    diffusivity: bicarbonate_diffusivity
    bottom_water: 2100 mmol m-3
  alkalinity:
    phase: solute
    meaning: total alkalinity
    diffusivity: bicarbonate_diffusivity
    bottom_water: 2300 mmol m-3
  "{each}_carbon": {each: &fractions [labile, refractory], phase: solid, formula: CH2O, meaning: "{each} organic carbon"}
  "{each}_nitrogen": {each: *fractions, phase: solid, formula: NH3, meaning: "{each} organic nitrogen"}
  dinitrogen: {phase: gas, formula: N2}
  buried_demand: {phase: buried, formula: H4, meaning: oxygen demand fixed as solid sulfide}

deposition:
  organic_carbon:
    bmi_name: carbon~organic
    default: 20 mmol m-2 d-1
    into: {labile_carbon: labile_share, refractory_carbon: 1 - labile_share}
  organic_nitrogen:
    bmi_name: nitrogen~organic
    default: {follows: organic_carbon, ratio: nitrogen_to_carbon}
    into: {labile_nitrogen: labile_nitrogen_share, refractory_nitrogen: 1 - labile_nitrogen_share}

parameters:
  # OMEXDIA has no boundary layer, irrigation or fauna response, and its diffusivities hold in the sediment.
  boundary_layer: {value: 0, source: OMEXDIA}
  tortuosity_factor: {value: 0, source: OMEXDIA}
  irrigation: {value: 0, source: OMEXDIA}
  fauna_half_oxygen: {value: 0, source: OMEXDIA}

  labile_share: {value: 0.7, unit: 1, max: 1, source: assumed, meaning: share of the carbon rain that decays fast}
  labile_carbon_decay: {value: 25, unit: yr-1, source: FESDIA, meaning: decay of the fast fraction}
  refractory_carbon_decay: {value: 0.1, unit: yr-1, source: assumed, meaning: decay of the slow fraction}
  labile_nitrogen_to_carbon: {value: 0.16, unit: 1, strict: true, source: assumed, meaning: mol N per mol C of the fast fraction}
  refractory_nitrogen_to_carbon: {value: 0.13, unit: 1, strict: true, source: assumed, meaning: mol N per mol C of the slow fraction}
  oxygen_diffusivity: {value: 0.8046, unit: cm2 d-1, source: assumed, meaning: in the sediment}
  nitrate_diffusivity: {value: 0.7086, unit: cm2 d-1, source: assumed, meaning: in the sediment}
  ammonium_diffusivity: {value: 0.7096, unit: cm2 d-1, source: assumed, meaning: in the sediment}
  oxygen_demand_diffusivity: {value: 0.6506, unit: cm2 d-1, source: assumed, meaning: in the sediment}
  bicarbonate_diffusivity: {value: 0.45, unit: cm2 d-1, source: assumed, meaning: in the sediment}
  ammonium_partition_ratio: {value: 1.3, unit: 1, source: FESDIA, meaning: adsorbed over dissolved ammonium in a bulk volume}
  nitrification_rate: {value: 20, unit: d-1, source: FESDIA, meaning: nitrification with ample oxygen}
  demand_oxidation_rate: {value: 20, unit: d-1, source: assumed, meaning: oxidation of reduced solutes with ample oxygen}
  nitrification_limitation: {value: 1, unit: uM, of: oxygen, strict: true, source: FESDIA, meaning: oxygen half-saturation of nitrification}
  demand_oxidation_limitation: {value: 1, unit: uM, of: oxygen, strict: true, source: assumed, meaning: oxygen half-saturation of that oxidation}
  oxygen_limitation: {value: 3, unit: uM, of: oxygen, strict: true, source: FESDIA, meaning: half-saturation of oxic respiration}
  nitrate_limitation: {value: 30, unit: uM, of: nitrate, strict: true, source: FESDIA, meaning: half-saturation of denitrification}
  denitrification_oxygen_inhibition: {value: 10, unit: uM, of: oxygen, strict: true, source: Wijsman et al. 2002, meaning: halves denitrification}
  anoxic_oxygen_inhibition: {value: 5, unit: uM, of: oxygen, strict: true, source: assumed, meaning: halves anoxic mineralisation}
  anoxic_nitrate_inhibition: {value: 5, unit: uM, of: nitrate, strict: true, source: assumed, meaning: halves anoxic mineralisation}
  demand_burial_share: {value: 0.136, unit: 1, max: 1, source: OMEXDIA's 0.233 w^0.336 at 0.2 cm yr-1, meaning: share of new oxygen demand that is buried at once}

terms:
  nitrogen_to_carbon: labile_share * labile_nitrogen_to_carbon + (1 - labile_share) * refractory_nitrogen_to_carbon
  labile_nitrogen_share: labile_share * labile_nitrogen_to_carbon / nitrogen_to_carbon
  oxic_weight: limit(oxygen, oxygen_limitation)
  nitrate_weight: limit(nitrate, nitrate_limitation) * inhibit(oxygen, denitrification_oxygen_inhibition)
  anoxic_weight: inhibit(oxygen, anoxic_oxygen_inhibition) * inhibit(nitrate, anoxic_nitrate_inhibition)
  "{each}_pathway":
    each: [oxic, nitrate, anoxic]
    value: "{each}_weight / (oxic_weight + nitrate_weight + anoxic_weight)"

reactions:
  oxic_respiration:
    each: *fractions
    equation: "{each}_carbon + O2 -> CO2 + H2O"
    rate: "{each}_carbon_decay * {each}_carbon * oxic_pathway"
    per: solid
  denitrification:
    each: *fractions
    equation: "{each}_carbon + 0.8 NO3- + 0.8 H+ -> CO2 + 0.4 N2 + 1.4 H2O"
    rate: "{each}_carbon_decay * {each}_carbon * nitrate_pathway"
    per: solid
  anoxic_mineralisation:
    each: *fractions
    equation: "{each}_carbon + H2O -> CO2 + oxygen_demand"
    rate: "{each}_carbon_decay * {each}_carbon * ((1 - demand_burial_share) * anoxic_pathway)"
    per: solid
  anoxic_mineralisation_to_solids:
    each: *fractions
    equation: "{each}_carbon + H2O -> CO2 + buried_demand"
    rate: "{each}_carbon_decay * {each}_carbon * (demand_burial_share * anoxic_pathway)"
    per: solid
  nitrogen_mineralisation:
    each: *fractions
    equation: "{each}_nitrogen + H+ -> NH4+"
    rate: "{each}_carbon_decay * {each}_nitrogen"
    per: solid
  nitrification:
    equation: NH4+ + 2 O2 -> NO3- + 2 H+ + H2O
    rate: nitrification_rate * ammonium * limit(oxygen, nitrification_limitation)
    per: pore_water
  demand_oxidation:
    equation: oxygen_demand + O2 -> 2 H2O
    rate: demand_oxidation_rate * oxygen_demand * limit(oxygen, demand_oxidation_limitation)
    per: pore_water
