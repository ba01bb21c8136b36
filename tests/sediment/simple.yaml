# A user's network whose parts have analytical solutions.
species:
  oxygen: {phase: solute, formula: O2, diffusivity: diffusivity, bottom_water: 200 uM}
  bromide: {phase: solute, formula: Br-, diffusivity: diffusivity}
  spent_oxygen: {phase: gas, formula: O2}
  lead: {phase: solid, formula: Pb}
  decayed_lead: {phase: buried, formula: Pb}
deposition:
  lead: {default: 1 mmol m-2 d-1, into: {lead: 1}}
parameters:
  diffusivity: {value: 1e-9, unit: m2 s-1, source: assumed}
  demand: {value: 2000, unit: uM d-1, source: assumed}
  decay: {value: 0.5, unit: yr-1, source: assumed}
  porosity_surface: {value: 0.8}
  porosity_deep: {value: 0.8}
  tortuosity_factor: {value: 0}
  boundary_layer: {value: 0}
  irrigation: {value: 0}
  mixed_depth: {value: 1000}
  fauna_half_oxygen: {value: 0}
reactions:
  respiration:
    equation: oxygen -> spent_oxygen
    rate: demand * limit(oxygen, 1e-3 * unit("uM"))
    per: pore_water
  radioactivity: {equation: lead -> decayed_lead, rate: decay * lead, per: solid}
