description: >
  A bed that feels the current. A sediment network that extends this gains the inputs shear_stress and
  accretion, and an erosion flux of each solid.
feels_currents: true

parameters:
  boundary_layer: {meaning: thickness of the diffusive boundary layer until the shear stress is given}
  still_boundary_layer: {value: 0.2, unit: cm, strict: true, source: assumed, meaning: the thickest that a weak stress lets it become}
  erodibility: {value: 0, unit: kg m-2 s-1, max: 1, source: off until the host takes solids back, meaning: erosion of dry grains at twice the critical stress}
  critical_stress: {value: 0.1, unit: Pa, strict: true, source: assumed for soft mud, meaning: shear stress at which erosion begins}
