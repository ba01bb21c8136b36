# Sulfate reduction, and what becomes of the sulfide. Its reactions with metal oxides are in the metals' files.

species:
  sulfate:
    phase: solute
    formula: SO4-2
    diffusivity: (4.88 + 0.232 * temperature) * diffusion
    bottom_water: {follows: salinity, ratio: sulfate_per_salinity, plus: 0.05 * unit("mM")}
  sulfide:
    phase: solute
    formula: H2S
    meaning: total sulfide
    diffusivity: (10.4 + 0.273 * temperature) * diffusion
    irrigation: sulfide_irrigation_factor
    standard_name: mole_concentration_of_hydrogen_sulfide_in_sea_water
  iron_sulfide: {phase: solid, formula: FeS}
  pyrite: {phase: solid, formula: FeS2}
  elemental_sulfur: {phase: solid, formula: S, bmi_name: sulfur~elemental}

deposition:
  iron_sulfide: {into: {iron_sulfide: 1}}
  pyrite: {into: {pyrite: 1}}
  elemental_sulfur: {bmi_name: sulfur~elemental, into: {elemental_sulfur: 1}}

parameters:
  sulfate_per_salinity: {value: 0.8, unit: mM, source: 28 mM at salinity 35, meaning: bottom-water sulfate per unit of salinity until sulfate is given}
  sulfate_limitation: {value: 500, unit: uM, of: sulfate, strict: true, source: Dale et al. 2015, meaning: half-saturation of its pathway}
  sulfate_inhibition: {value: 500, unit: uM, of: sulfate, strict: true, source: Dale et al. 2015, meaning: halves methanogenesis}
  sulfide_irrigation_factor: {value: {law: metal_irrigation_factor}, unit: 1, source: assumed to be like that of iron, meaning: share of irrigation that acts on sulfide}

  sulfide_oxidation_rate: {value: 1.6e6, unit: mM-1 yr-1, source: Fossing et al. 2004, meaning: second order in sulfide and oxygen}
  sulfide_oxidation_by_nitrate_rate: {value: 1e6, unit: mM-1 yr-1, source: assumed to be about as fast as by oxygen, meaning: second order in sulfide and nitrate}
  sulfide_ammonium_share: {value: 0.18, unit: 1, max: 1, source: as in mud, meaning: share of that sulfide which makes ammonium and not N2}
  sulfur_disproportionation_rate: {value: 22, unit: yr-1, source: Fossing et al. 2004, meaning: first order in elemental sulfur}
  sulfur_disproportionation_inhibition: {value: 10, unit: uM, of: sulfide, strict: true, source: Fossing et al. 2004, meaning: sulfide that halves it}

  iron_sulfide_solubility: {value: 0.65, unit: mM, strict: true, source: as in mud, meaning: K in the saturation (Fe x HS / H / K)}
  iron_sulfide_precipitation_rate: {value: 1e4, unit: umol cm-3 yr-1, source: van de Velde et al. 2020, meaning: per volume of solid and unit of oversaturation}
  iron_sulfide_dissolution_rate: {value: 3, unit: yr-1, source: after van de Velde et al. 2020, meaning: second order in undersaturation}
  iron_sulfide_oxidation_rate: {value: 1.9e4, unit: mM-1 yr-1, source: Fossing et al. 2004, meaning: second order in iron sulfide and oxygen}
  pyritisation_rate: {value: 0.0489, unit: yr-1, source: fitted, meaning: turn of iron sulfide into pyrite with ample sulfide}
  pyritisation_limitation: {value: 3, unit: uM, of: sulfide, strict: true, source: assumed, meaning: sulfide that halves it}
  pyrite_from_sulfur_rate: {value: 0.00687, unit: mM-1 yr-1, source: fitted, meaning: second order in iron sulfide and elemental sulfur}
  pyrite_oxidation_rate: {value: 505, unit: mM-1 yr-1, source: Fossing et al. 2004, meaning: second order in pyrite and oxygen}

profiles:
  hydrogen_sulfide:
    value: sulfide - bisulfide
    unit: mmol m-3
    bmi_name: pore-water_sulfide~undissociated__mole_concentration
    meaning: undissociated H2S per volume of pore water

terms:
  # FeS hardly moves the pH, and Newton's method overshoots if it tries to foresee that.
  iron_sulfide_saturation: lagged(limit(sulfide_constant, protons) / protons) / (unit("mol/L") * iron_sulfide_solubility) * iron * sulfide
  iron_sulfide_excess: max(iron_sulfide_saturation - 1, 0)

reactions:
  sulfate_reduction:
    each: [labile, refractory, inert]
    equation: "{each}_carbon + 0.5 SO4-2 + H+ -> CO2 + 0.5 H2S + H2O"
    rate: "{each}_anaerobic_decay * sulfate_pathway"
    per: solid
  sulfide_oxidation:
    equation: H2S + 2 O2 + 2 HCO3- -> SO4-2 + 2 CO2 + 2 H2O
    rate: sulfide_oxidation_rate * sulfide * oxygen
    per: pore_water
  sulfide_oxidation_by_nitrate:
    equation: H2S + 1.6 NO3- -> SO4-2 + 0.8 N2 + 0.8 H2O + 0.4 H+
    rate: (1 - sulfide_ammonium_share) * sulfide_oxidation_by_nitrate_rate * sulfide * nitrate
    per: pore_water
  nitrate_ammonification_by_sulfide:
    equation: H2S + NO3- + H2O -> SO4-2 + NH4+
    rate: sulfide_ammonium_share * sulfide_oxidation_by_nitrate_rate * sulfide * nitrate
    per: pore_water
  sulfur_disproportionation:
    equation: S + H2O -> 0.75 H2S + 0.25 SO4-2 + 0.5 H+
    rate: sulfur_disproportionation_rate * elemental_sulfur * inhibit(sulfide, sulfur_disproportionation_inhibition)
    per: solid

  iron_sulfide_precipitation:
    equation: Fe+2 + HS- + HCO3- <-> FeS + CO2 + H2O
    rate: >
      iron_sulfide_precipitation_rate * iron_sulfide_excess * limit(iron_sulfide_excess, 0.1)
      - iron_sulfide_dissolution_rate * iron_sulfide * max(1 - iron_sulfide_saturation, 0)**2
    per: solid
  # More sulfide does not hasten this, so FeS lasts in sulfidic mud too. The hydrogen set free reduces sulfate at once.
  pyrite_from_sulfide:
    equation: FeS + 0.75 H2S + 0.25 SO4-2 + 0.5 H+ -> FeS2 + H2O
    rate: pyritisation_rate * iron_sulfide * limit(sulfide, pyritisation_limitation) * limit(sulfate, sulfate_limitation)
    per: solid
  pyrite_from_sulfur:
    equation: FeS + S -> FeS2
    rate: pyrite_from_sulfur_rate * iron_sulfide * elemental_sulfur
    per: solid
  # The iron of a grain is oxidised where it lies.
  iron_sulfide_oxidation:
    equation: FeS + 2.25 O2 + 2.5 H2O -> Fe(OH)3 + SO4-2 + 2 H+
    rate: iron_sulfide_oxidation_rate * iron_sulfide * oxygen
    per: solid
  pyrite_oxidation:
    equation: FeS2 + 3.75 O2 + 3.5 H2O -> Fe(OH)3 + 2 SO4-2 + 4 H+
    rate: pyrite_oxidation_rate * pyrite * oxygen
    per: solid
