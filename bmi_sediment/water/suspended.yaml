description: What the water column also holds above a bed that erodes. These solids settle back as themselves.
extends: plankton.yaml

species:
  inert_carbon: {phase: solid, formula: CH2O, meaning: inert organic carbon}
  inert_nitrogen: {phase: solid, formula: NH3, meaning: inert organic nitrogen}
  inert_phosphorus: {phase: solid, formula: H3PO4, meaning: inert organic phosphorus}
  iron_sulfide: {phase: solid, formula: FeS}
  pyrite: {phase: solid, formula: FeS2}
  elemental_sulfur: {phase: solid, formula: S}

parameters:
  inert_carbon_sinking: &grains {value: 20, unit: m d-1, source: assumed, meaning: speed of eroded mud}
  inert_nitrogen_sinking: *grains
  inert_phosphorus_sinking: *grains
  iron_sulfide_sinking: *grains
  pyrite_sinking: *grains
  elemental_sulfur_sinking: *grains
  iron_sulfide_oxidation_rate: {value: 13, unit: d-1, source: that of the bed at 250 uM, meaning: with ample oxygen}
  pyrite_oxidation_rate: {value: 0.35, unit: d-1, source: that of the bed at 250 uM, meaning: with ample oxygen}

reactions:
  iron_sulfide_oxidation:
    equation: FeS + 2.25 O2 + 2.5 H2O -> Fe(OH)3 + SO4-2 + 2 H+
    rate: iron_sulfide_oxidation_rate * oxic * iron_sulfide
    per: bulk
  pyrite_oxidation:
    equation: FeS2 + 3.75 O2 + 3.5 H2O -> Fe(OH)3 + 2 SO4-2 + 4 H+
    rate: pyrite_oxidation_rate * oxic * pyrite
    per: bulk
