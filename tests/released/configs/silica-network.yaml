# It adds names that later shipped networks have too, uses some of its parent's, and changes a default.
extends: full
species:
  silicate: {phase: solute, formula: H4SiO4, diffusivity: '5e-10 * unit("m2 s-1")', bottom_water: 10 uM}
  opal: {phase: solid, formula: SiO2}
deposition:
  opal: {default: 2 mmol m-2 d-1, into: {opal: 1}}
parameters:
  dissolution: {value: 0.5, unit: yr-1, source: assumed}
  solubility: {value: 800, unit: uM, of: silicate, source: assumed}
  porosity_surface: {value: 0.85}
reactions:
  opal_dissolution:
    equation: SiO2 + 2 H2O <-> H4SiO4
    rate: dissolution * opal * (1 - silicate / solubility) * (1 + limit(oxygen, solubility))
    per: solid
