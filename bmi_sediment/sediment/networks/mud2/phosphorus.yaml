# Phosphorus, and the three stores from which it comes back: within days from fresh iron hydroxide, within years
# from clay and crystalline iron, and from vivianite when sulfide takes the iron or the pore water runs low.

species:
  phosphate:
    phase: solute
    formula: H2PO4-
    diffusivity: (3.26 + 0.177 * temperature) * diffusion
    irrigation: phosphate_irrigation_factor
    bottom_water: 0.5 mmol m-3
    standard_name: mole_concentration_of_phosphate_in_sea_water
  "{each}_phosphorus": {each: &fractions [labile, refractory, inert], phase: solid, formula: H3PO4, meaning: "{each} organic phosphorus"}
  adsorbed_phosphate: {phase: solid, formula: H2PO4-, bmi_name: phosphate~adsorbed, meaning: phosphate on fresh iron hydroxide}
  slow_phosphate: {phase: solid, formula: H2PO4-, meaning: slowly exchanging phosphate}
  vivianite: {phase: solid, formula: Fe3(PO4)2}
  mineral_phosphorus: {phase: solid, formula: H2PO4-, meaning: phosphorus in apatite and rock}

deposition:
  organic_phosphorus:
    bmi_name: phosphorus~organic
    default: {follows: organic_carbon, ratio: phosphorus_to_carbon}
    into:
      labile_phosphorus: labile_share * (1 - inert_phosphorus_share) / young_share
      refractory_phosphorus: (1 - labile_share / young_share) * (1 - inert_phosphorus_share)
      inert_phosphorus: inert_phosphorus_share
  inert_phosphorus: {into: {inert_phosphorus: 1}}
  adsorbed_phosphate: {bmi_name: phosphate~adsorbed, into: {adsorbed_phosphate: 1}}
  mineral_phosphorus: {into: {mineral_phosphorus: 1}}

parameters:
  phosphorus_to_carbon: {value: 0.011, unit: 1, source: as in mud, meaning: mol P per mol C in the rain until phosphorus is given}
  inert_phosphorus_ratio: {value: 0.828, unit: 1, max: 1, source: fitted, meaning: P:C of inert matter over that of the whole rain}
  inert_phosphorus_factor: {value: 0.151, unit: 1, source: fitted, meaning: decay of inert phosphorus over the oxic decay of inert carbon}
  phosphate_irrigation_factor: {value: 0.02, unit: 1, source: fitted, meaning: share of irrigation that acts on phosphate}

  phosphate_capacity: {value: 0.137, unit: 1, source: fitted, meaning: most mol P that a mol of iron hydroxide binds}
  phosphate_half_saturation: {value: 1.67, unit: uM, of: phosphate, strict: true, source: fitted, meaning: phosphate that fills half of that capacity}
  phosphate_partition: {value: 2, unit: mL g-1, source: Fossing et al. 2004, meaning: phosphate's partition coefficient without iron}
  phosphate_exchange_rate: {value: 1, unit: d-1, source: assumed, meaning: approach of adsorbed phosphate to equilibrium}

  clay_phosphate_capacity: {value: 2.17, unit: umol/g, of: slow_phosphate, source: fitted, meaning: most slow phosphate that grains hold without iron}
  crystalline_phosphate_capacity: {value: 0.0484, unit: 1, source: fitted, meaning: most mol of slow phosphate on a mol of crystalline iron}
  slow_phosphate_half_saturation: {value: 30, unit: uM, of: phosphate, strict: true, source: assumed, meaning: phosphate that fills half of those capacities}
  slow_exchange_rate: {value: 0.5, unit: yr-1, source: assumed, meaning: approach of slow phosphate to equilibrium}

  vivianite_solubility: {value: 252, unit: uM, strict: true, source: fitted, meaning: apparent; Fe^0.6 x PO4^0.4 at saturation}
  vivianite_precipitation_rate: {value: 20, unit: umol cm-3 yr-1, source: assumed, meaning: per volume of solid and unit of oversaturation}
  vivianite_dissolution_rate: {value: 1, unit: yr-1, source: assumed, meaning: second order in undersaturation}
  apatite_formation_rate: {value: 0.15, unit: yr-1, source: fitted, meaning: turn of adsorbed phosphate into apatite at the sea's calcium}
  apatite_solubility: {value: 4, unit: uM, of: phosphate, strict: true, source: assumed, meaning: phosphate below which no apatite forms}

profiles:
  mobile_phosphorus:
    value: mobile_phosphorus
    unit: mg g-1
    bmi_name: phosphorus~mobile__mass_fraction
    meaning: adsorbed and slow phosphate and vivianite, as P per dry mass
  solid_phosphorus:
    value: mobile_phosphorus + phosphorus_per_mass * (labile_phosphorus + refractory_phosphorus + inert_phosphorus + mineral_phosphorus)
    unit: mg g-1
    bmi_name: phosphorus~solid__mass_fraction
    meaning: all P in solids, per dry mass

terms:
  inert_phosphorus_share: inert_phosphorus_ratio * inert_share
  # Old matter gives up its phosphorus whatever the oxidant, so anoxic mud buries a high C:P (Ingall and Jahnke 1994).
  inert_phosphorus_turnover: inert_phosphorus_factor * inert_oxic_pace
  "{each}_phosphorus_turnover": {each: [labile, refractory], value: "{each}_turnover"}
  phosphate_sorption_ratio: phosphate_partition * grain_density + phosphate_capacity * iron_hydroxide / (phosphate + phosphate_half_saturation)
  slow_capacity: clay_phosphate_capacity + crystalline_phosphate_capacity * crystalline_iron
  # A root of the ion product, to keep the rate mild. The tiny number keeps its slope finite at 0.
  vivianite_saturation: sqrt(sqrt((iron / vivianite_solubility)**3 * (phosphate / vivianite_solubility)**2 + 1e-8))
  vivianite_excess: max(vivianite_saturation - 1, 0)
  phosphorus_per_mass: 30.974 * unit("g mol-1") / grain_density
  mobile_phosphorus: phosphorus_per_mass * (adsorbed_phosphate + slow_phosphate + 2 * vivianite)

reactions:
  phosphorus_mineralisation:
    each: *fractions
    equation: "{each}_phosphorus -> HPO4-2 + 2 H+"
    rate: "{each}_phosphorus_turnover * {each}_phosphorus"
    per: solid
  phosphate_adsorption:
    equation: phosphate <-> adsorbed_phosphate
    rate: phosphate_exchange_rate * (phosphate_sorption_ratio * phosphate - adsorbed_phosphate)
    per: solid
  slow_phosphate_exchange:
    equation: phosphate <-> slow_phosphate
    rate: slow_exchange_rate * (slow_capacity * limit(phosphate, slow_phosphate_half_saturation) - slow_phosphate)
    per: solid
  vivianite_precipitation:
    equation: 3 Fe+2 + 2 H2PO4- <-> Fe3(PO4)2 + 4 H+
    rate: >
      vivianite_precipitation_rate * vivianite_excess * limit(vivianite_excess, 0.1)
      - vivianite_dissolution_rate * vivianite * max(1 - vivianite_saturation, 0)**2
    per: solid
  # Iron holds phosphate in the bed for long enough to meet calcium. So an oxic sea bed makes apatite, and a lake little.
  apatite_formation:
    equation: adsorbed_phosphate -> mineral_phosphorus
    rate: apatite_formation_rate * adsorbed_phosphate * limit(max(phosphate - apatite_solubility, 0), apatite_solubility) * lagged(calcium) / (10.5 * unit("mM"))
    per: solid
