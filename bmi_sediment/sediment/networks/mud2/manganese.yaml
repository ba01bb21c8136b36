# Manganese cycles between its oxide and the pore water, and is buried as carbonate.

species:
  manganese:
    phase: solute
    formula: Mn+2
    meaning: dissolved manganese(II)
    diffusivity: (3.18 + 0.155 * temperature) * diffusion
    irrigation: metal_irrigation_factor
  manganese_oxide: {phase: solid, formula: MnO2}
  manganese_carbonate: {phase: solid, formula: MnCO3}

deposition:
  manganese_oxide:
    default: {law: manganese_oxide_content * grain_rain}
    in_accretion: manganese_oxide_content * dry_density
    into: {manganese_oxide: 1}

parameters:
  manganese_oxide_content: {value: 44.3, unit: umol g-1, source: fitted, meaning: manganese oxide in the settling grains until its rain is given}
  manganese_oxide_limitation: {value: 16, unit: umol/g, of: manganese_oxide, strict: true, source: RADI, meaning: half-saturation of its pathway}
  manganese_oxide_inhibition: {value: {law: manganese_oxide_limitation}, unit: umol/g, of: manganese_oxide, strict: true, source: RADI, meaning: halves the later pathways}
  manganese_oxidation_rate: {value: 4.7e5, unit: mM-1 yr-1, source: Fossing et al. 2004, meaning: second order in manganese and oxygen}
  iron_oxidation_by_manganese_rate: {value: 22, unit: mM-1 yr-1, source: as in mud, meaning: second order in manganese oxide and iron}
  sulfide_oxidation_by_manganese_rate: {value: 95, unit: mM-1 yr-1, source: Fossing et al. 2004, meaning: second order in manganese oxide and sulfide}
  manganese_carbonate_solubility: {value: 0.15, unit: mM2, strict: true, source: assumed, meaning: apparent; Mn x inorganic carbon at saturation}
  manganese_carbonate_precipitation_rate: {value: 20, unit: umol cm-3 yr-1, source: assumed, meaning: per volume of solid and unit of oversaturation}
  manganese_carbonate_dissolution_rate: {value: 0.25, unit: yr-1, source: assumed, meaning: second order in undersaturation}

terms:
  # All inorganic carbon stands for carbonate, which would tie all the metals to the pH in every Newton step.
  manganese_carbonate_saturation: manganese * lagged(inorganic_carbon) / manganese_carbonate_solubility
  manganese_carbonate_excess: max(manganese_carbonate_saturation - 1, 0)

reactions:
  manganese_reduction:
    each: [labile, refractory, inert]
    equation: "{each}_carbon + 2 MnO2 + 4 H+ -> CO2 + 2 Mn+2 + 3 H2O"
    rate: "{each}_anaerobic_decay * manganese_pathway"
    per: solid
  manganese_oxidation:
    equation: Mn+2 + 0.5 O2 + 2 HCO3- -> MnO2 + 2 CO2 + H2O
    rate: manganese_oxidation_rate * manganese * oxygen
    per: pore_water
  iron_oxidation_by_manganese:
    equation: MnO2 + 2 Fe+2 + 2 HCO3- + 2 H2O -> Mn+2 + 2 Fe(OH)3 + 2 CO2
    rate: iron_oxidation_by_manganese_rate * manganese_oxide * iron
    per: solid
  sulfide_oxidation_by_manganese:
    equation: MnO2 + H2S + 2 CO2 -> Mn+2 + S + 2 HCO3-
    rate: sulfide_oxidation_by_manganese_rate * manganese_oxide * sulfide
    per: solid
  manganese_carbonate_precipitation:
    equation: Mn+2 + CO2 + H2O <-> MnCO3 + 2 H+
    rate: >
      manganese_carbonate_precipitation_rate * manganese_carbonate_excess * limit(manganese_carbonate_excess, 0.1)
      - manganese_carbonate_dissolution_rate * manganese_carbonate * max(1 - manganese_carbonate_saturation, 0)**2
    per: solid
