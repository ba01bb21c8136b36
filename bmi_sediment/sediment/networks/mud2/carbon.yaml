# Organic matter, its decay, and the oxidants that take their turns at it.

species:
  oxygen:
    phase: solute
    formula: O2
    diffusivity: (2.604 + 0.06383 * kelvin / pure_viscosity) * diffusion
    irrigation: oxygen_irrigation_factor
    bottom_water: 250 mmol m-3
    debt: {sulfide: 0.5}
    standard_name: mole_concentration_of_dissolved_molecular_oxygen_in_sea_water
  inorganic_carbon:
    phase: solute
    formula: CO2
    meaning: dissolved inorganic carbon
    bmi_name: carbon~inorganic
    diffusivity: &bicarbonate (5.06 + 0.275 * temperature) * diffusion
    bottom_water: {follows: salinity, ratio: 0.01857 * unit("mM"), plus: 1.45 * unit("mM")}  # 2.1 mM in the sea
    standard_name: mole_concentration_of_dissolved_inorganic_carbon_in_sea_water
  alkalinity:
    phase: solute
    meaning: total alkalinity
    diffusivity: *bicarbonate
    bottom_water: {follows: salinity, ratio: 0.02571 * unit("mM"), plus: 1.4 * unit("mM")}  # 2.3 mM in the sea
    standard_name: sea_water_alkalinity_expressed_as_mole_equivalent
  "{each}_carbon": {each: &fractions [labile, refractory, inert], phase: solid, formula: CH2O, meaning: "{each} organic carbon"}

deposition:
  organic_carbon:
    bmi_name: carbon~organic
    default: {law: site_carbon_rain}
    into: {labile_carbon: labile_share, refractory_carbon: refractory_share, inert_carbon: inert_share}
  # Old matter, eroded elsewhere or brought by a flood, must not settle as if it were fresh.
  inert_carbon: {into: {inert_carbon: 1}}

parameters:
  inert_share: {value: 0.546, unit: 1, max: 1, source: fitted, meaning: share of the organic rain that decays ever more slowly}
  labile_share: {value: {law: labile_share_of_rest * (1 - inert_share)}, unit: 1, max: 1, source: by definition, meaning: share that is labile; the rest is refractory}
  labile_share_of_rest: {value: 0.806, unit: 1, max: 1, source: fitted, meaning: labile share of the rain that is not inert}
  labile_carbon_decay: {value: 2.34, unit: yr-1, source: fitted, meaning: decay of labile carbon at 0 degC}
  refractory_carbon_decay: {value: 0.00365, unit: yr-1, source: fitted, meaning: decay of refractory carbon at 0 degC}
  inert_carbon_decay: {value: 0.407, unit: yr-1, source: fitted, meaning: oxic decay of inert carbon at 0 degC as it settles}
  ageing_time: {value: 5.84, unit: yr, strict: true, source: fitted, meaning: time since settling that halves the oxic decay of inert matter}
  anaerobic_factor: {value: 0.0053, unit: 1, max: 1, source: fitted, meaning: anaerobic over oxic decay of inert matter as it settles}
  anaerobic_ageing_time: {value: 80.6, unit: yr, strict: true, source: fitted, meaning: time since settling that halves its anaerobic decay}
  temperature_coefficient: {value: 0.1335, unit: degC-1, source: Fossing et al. 2004, meaning: alpha in exp(alpha T) for decay; a Q10 of 3.8}
  inert_temperature_coefficient: {value: 0.05, unit: degC-1, source: assumed; a Q10 of 1.6, meaning: the same for inert matter}

  oxygen_irrigation_factor: {value: 0.288, unit: 1, source: fitted, meaning: share of irrigation that acts on oxygen}
  oxygen_limitation: {value: 3.1, unit: uM, of: oxygen, strict: true, source: Wijsman et al. 2002, meaning: half-saturation of its pathway}
  oxygen_inhibition: {value: 30, unit: uM, of: oxygen, strict: true, source: as in mud, meaning: halves the later pathways}

terms:
  refractory_share: 1 - labile_share - inert_share
  young_share: max(1 - inert_share, 1e-30)
  warming: exp(temperature_coefficient * temperature)

  # Each oxidant's share of the decay. The half-saturations are in the oxidants' own files.
  past_oxygen: inhibit(oxygen, oxygen_inhibition)
  past_nitrate: past_oxygen * inhibit(nitrate, nitrate_inhibition)
  past_manganese: past_nitrate * inhibit(manganese_oxide, manganese_oxide_inhibition)
  past_iron: past_manganese * inhibit(iron_hydroxide, iron_hydroxide_inhibition)
  oxygen_weight: limit(oxygen, oxygen_limitation)
  nitrate_weight: past_oxygen * limit(nitrate, nitrate_limitation)
  manganese_weight: past_nitrate * limit(manganese_oxide, manganese_oxide_limitation)
  iron_weight: past_manganese * limit(iron_hydroxide, iron_hydroxide_limitation)
  sulfate_weight: past_iron * limit(sulfate, sulfate_limitation)
  methane_weight: past_iron * inhibit(sulfate, sulfate_inhibition)
  all_weights: oxygen_weight + nitrate_weight + manganese_weight + iron_weight + sulfate_weight + methane_weight
  "{each}_pathway":
    each: [oxygen, nitrate, manganese, iron, sulfate, methane]
    value: "{each}_weight / all_weights"

  labile_turnover: labile_carbon_decay * warming
  refractory_turnover: refractory_carbon_decay * warming
  "{each}_oxic_decay": {each: &young [labile, refractory], value: "{each}_turnover * {each}_carbon"}
  "{each}_anaerobic_decay": {each: *young, value: "{each}_oxic_decay"}

  # Inert matter is a continuum whose decay falls as 1 / age (Middelburg 1989). Oxygen takes much of it within years.
  # Without oxygen it lasts for centuries, and so still feeds methane. Its age is the depth over the burial velocity.
  inert_pace: inert_carbon_decay * exp(inert_temperature_coefficient * temperature)
  inert_oxic_pace: inert_pace * inhibit(depth, ageing_time * burial_velocity)
  inert_anaerobic_pace: anaerobic_factor * inert_pace * inhibit(depth, anaerobic_ageing_time * burial_velocity)
  inert_turnover: inert_oxic_pace * oxygen_pathway + inert_anaerobic_pace * (1 - oxygen_pathway)
  inert_oxic_decay: inert_oxic_pace * inert_carbon
  inert_anaerobic_decay: inert_anaerobic_pace * inert_carbon

reactions:
  oxic_respiration:
    each: *fractions
    equation: "{each}_carbon + O2 -> CO2 + H2O"
    rate: "{each}_oxic_decay * oxygen_pathway"
    per: solid
