# Equations are checked for elements and charge on loading, and rate laws for their units.
description: Biogenic silica and dissolved silicate.
# extends: full            # would add all of this to that network; mud2 has silica already

species:
  silicate:
    phase: solute
    formula: H4SiO4
    diffusivity: silicate_diffusivity
    bottom_water: 10 uM    # the default; a config or a host overrides it
  opal: {phase: solid, formula: SiO2, meaning: biogenic silica}

deposition:
  opal: {default: 2 mmol m-2 d-1, into: {opal: 1}}

parameters:
  silicate_diffusivity: {value: 7e-6, unit: cm2 s-1, source: assumed, meaning: in free water}
  opal_decay: {value: 1, unit: yr-1, source: assumed, meaning: dissolution at 0 degC in water without silicate}
  opal_solubility: {value: 800, unit: uM, of: silicate, strict: true, source: assumed, meaning: silicate at saturation}
  opal_warming: {value: 0.06, unit: degC-1, source: assumed, meaning: alpha in exp(alpha T)}

reactions:
  opal_dissolution:
    equation: opal + 2 H2O -> silicate
    rate: opal_decay * exp(opal_warming * temperature) * opal * max(1 - silicate / opal_solubility, 0)
    per: solid             # the volume that the rate refers to: solid, pore_water or bulk
