# Ammonium from decay, its nitrification, and the ways back from nitrate.

species:
  nitrate:
    phase: solute
    formula: NO3-
    meaning: nitrate plus nitrite
    diffusivity: (9.50 + 0.388 * temperature) * diffusion
    bottom_water: 10 mmol m-3
    standard_name: mole_concentration_of_nitrate_and_nitrite_in_sea_water
  ammonium:
    phase: solute
    formula: NH4+
    diffusivity: (9.50 + 0.413 * temperature) * diffusion
    irrigation: ammonium_irrigation_factor
    bottom_water: 1 mmol m-3
    standard_name: mole_concentration_of_ammonium_in_sea_water
  "{each}_nitrogen": {each: &fractions [labile, refractory, inert], phase: solid, formula: NH3, meaning: "{each} organic nitrogen"}
  adsorbed_ammonium: {phase: solid, formula: NH4+, bmi_name: ammonium~adsorbed}
  dinitrogen: {phase: gas, formula: N2}

deposition:
  organic_nitrogen:
    bmi_name: nitrogen~organic
    default: {follows: organic_carbon, ratio: nitrogen_to_carbon}
    into:
      labile_nitrogen: labile_share * (1 - inert_nitrogen_share) / young_share
      refractory_nitrogen: (1 - labile_share / young_share) * (1 - inert_nitrogen_share)
      inert_nitrogen: inert_nitrogen_share
  inert_nitrogen: {into: {inert_nitrogen: 1}}

parameters:
  carbon_to_nitrogen: {value: 10.2, unit: 1, min: 1, instead_of: nitrogen_to_carbon, source: fitted, meaning: "mol C per mol N in buried matter, as a core shows it"}
  inert_nitrogen_ratio: {value: 0.82, unit: 1, max: 1.001, strict: true, source: as in mud, meaning: N:C of inert matter over that of the whole rain}
  nitrogen_to_carbon:
    value: {law: 1 / (carbon_to_nitrogen * inert_nitrogen_ratio)}
    unit: 1
    source: by definition
    meaning: mol N per mol C in the rain until nitrogen is given

  ammonium_irrigation_factor: {value: 0.1, unit: 1, source: fitted, meaning: share of irrigation that acts on ammonium}
  ammonium_partition_ratio: {value: 1.27, unit: 1, source: as in full, meaning: adsorbed over dissolved ammonium in a bulk volume}
  ammonium_exchange_rate: {value: 1, unit: h-1, source: assumed, meaning: approach of adsorbed ammonium to equilibrium}
  nitrification_rate: {value: 78, unit: d-1, source: fitted, meaning: nitrification at 0 degC with ample oxygen and ammonium}
  nitrification_limitation: {value: 0.032, unit: mg/L, of: oxygen, strict: true, source: as in full, meaning: oxygen half-saturation of nitrification}
  nitrifier_limitation: {value: 109, unit: uM, of: ammonium, strict: true, source: fitted, meaning: ammonium that sustains half of the nitrifiers}
  nitrate_limitation: {value: 4.4, unit: uM, of: nitrate, strict: true, source: as in mud, meaning: half-saturation of its pathway}
  nitrate_inhibition: {value: 6.2, unit: uM, of: nitrate, strict: true, source: as in mud, meaning: halves the later pathways}
  ammonium_share: {value: 0.0203, unit: 1, max: 1, source: fitted, meaning: share of reduced nitrate that becomes ammonium}

terms:
  inert_nitrogen_share: inert_nitrogen_ratio * inert_share
  ammonium_route: 8 * ammonium_share / (5 + 3 * ammonium_share)  # the share of the carbon that this takes

reactions:
  nitrogen_mineralisation:
    each: *fractions
    equation: "{each}_nitrogen + H+ -> NH4+"
    rate: "{each}_turnover * {each}_nitrogen"
    per: solid
  ammonium_adsorption:
    equation: ammonium <-> adsorbed_ammonium
    rate: ammonium_exchange_rate * (ammonium_partition_ratio * porosity / (1 - porosity) * ammonium - adsorbed_ammonium)
    per: solid
  # Nitrifiers are few where ammonium is scarce. Their Q10 is 2 (Fossing et al. 2004).
  nitrification:
    equation: NH4+ + 2 O2 + 2 HCO3- -> NO3- + 2 CO2 + 3 H2O
    rate: nitrification_rate * 2**(temperature / 10) * ammonium * limit(ammonium, nitrifier_limitation) * limit(oxygen, nitrification_limitation)
    per: pore_water
  denitrification:
    each: *fractions
    equation: "{each}_carbon + 0.8 NO3- + 0.8 H+ -> CO2 + 0.4 N2 + 1.4 H2O"
    rate: "{each}_anaerobic_decay * ((1 - ammonium_route) * nitrate_pathway)"
    per: solid
  nitrate_ammonification:
    each: *fractions
    equation: "{each}_carbon + 0.5 NO3- + H+ -> CO2 + 0.5 NH4+ + 0.5 H2O"
    rate: "{each}_anaerobic_decay * (ammonium_route * nitrate_pathway)"
    per: solid
