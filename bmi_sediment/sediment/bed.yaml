# The physical bed. Every sediment network has these parameters, and may change their defaults.
parameters:
  porosity_surface: {value: 0.849, unit: 1, max: 1, strict: true, source: Fossing et al. 2004, meaning: porosity at the surface}
  porosity_deep: {value: 0.763, unit: 1, max: 1, strict: true, source: Fossing et al. 2004, meaning: porosity when fully compacted}
  porosity_scale: {value: 4.63, unit: cm, strict: true, source: Fossing et al. 2004, meaning: e-folding depth of compaction}
  grain_density: {value: 2.04, unit: g cm-3, strict: true, source: Fossing et al. 2004, meaning: density of the dry grains}
  burial_velocity: {value: 0.2, unit: cm yr-1, source: assumed, meaning: speed of both phases at the foot of the column}
  boundary_layer: {value: 0.05, unit: cm, source: SedTrace, meaning: thickness of the diffusive boundary layer}
  tortuosity_factor: {value: 2, unit: 1, source: Boudreau 1996, meaning: squared tortuosity is 1 - this x ln(porosity)}
  bioturbation: {value: 5, unit: cm2 yr-1, source: assumed, meaning: mixing of solids at full fauna activity}
  mixed_depth: {value: 5, unit: cm, source: FESDIA, meaning: depth to which bioturbation is uniform}
  mixing_scale: {value: 2, unit: cm, strict: true, source: assumed, meaning: e-folding depth of bioturbation below that}
  irrigation: {value: 30, unit: yr-1, source: assumed, meaning: exchange of pore water at the surface at full fauna activity}
  irrigation_scale: {value: 2, unit: cm, strict: true, source: SedTrace, meaning: e-folding depth of irrigation}
  fauna_half_oxygen: {value: 30, unit: uM, source: assumed, meaning: bottom-water oxygen that sustains half activity; 0 turns the response off}
  fauna_dieback_time: {value: 5, unit: d, strict: true, source: assumed, meaning: e-folding time of falling activity}
  fauna_recovery_time: {value: 90, unit: d, strict: true, source: assumed, meaning: e-folding time of rising activity}
