# What the variables of ERSEM's test cases are to the sediment. See docs/ersem.md, and docs/pyfabm.md for the format.

solutes:
  oxygen: {variable: O2/o, unit: mmol O2 m-3}
  nitrate: {variable: N3/n, unit: mmol N m-3}
  ammonium: {variable: N4/n, unit: mmol N m-3}
  phosphate: {variable: N1/p, unit: mmol P m-3}
  silicate: {variable: N5/s, unit: mmol m-3}
  inorganic_carbon: {variable: O3/c, unit: mmol C m-3}
  alkalinity: {variable: O3/TA, unit: mmol m-3}

# Reduced solutes are oxidised as they leave the bed, and the acid of that takes alkalinity. ERSEM's oxygen has no
# minimum, so it holds any debt as a negative value, which the bed sees as sulfide.
released_as:
  sulfide: {oxygen: -2, alkalinity: -2}
  methane: {oxygen: -2, inorganic_carbon: 1}
  manganese: {oxygen: -0.5, alkalinity: -2}
  iron: {oxygen: -0.25, alkalinity: -2}
  oxygen_demand: {oxygen: -1}

# Detritus, phytoplankton and calcite. P2 and P3 sink only if their `resm` is raised from 0.
particles:
  R4/c: &carbon {unit: mg C m-3, holds: {organic_carbon: 1}}
  R4/n: &nitrogen {unit: mmol N m-3, holds: {organic_nitrogen: 1}}
  R4/p: &phosphorus {unit: mmol P m-3, holds: {organic_phosphorus: 1}}
  R6/c: *carbon
  R6/n: *nitrogen
  R6/p: *phosphorus
  R6/s: &opal {unit: mmol m-3, holds: {opal: 1}}
  R8/c: *carbon
  R8/n: *nitrogen
  R8/p: *phosphorus
  R8/s: *opal
  P1/c: *carbon
  P1/n: *nitrogen
  P1/p: *phosphorus
  P1/s: *opal
  P2/c: *carbon
  P2/n: *nitrogen
  P2/p: *phosphorus
  P3/c: *carbon
  P3/n: *nitrogen
  P3/p: *phosphorus
  P4/c: *carbon
  P4/n: *nitrogen
  P4/p: *phosphorus
  L2/c: {unit: mg C m-3, holds: {calcite: 1}}

# Chlorophyll leaves with its cells, as on ERSEM's own beds. Its mass is part of their carbon.
# For an ERSEM built with iron, add P1/f, P2/f, P3/f, P4/f, R4/f and R6/f, or they pile up above the bed.
lost: [P1/Chl, P2/Chl, P3/Chl, P4/Chl]

others:
  R1/n: *nitrogen
  R1/p: *phosphorus
  B1/n: *nitrogen
  B1/p: *phosphorus
  Z5/n: *nitrogen
  Z5/p: *phosphorus
  Z6/n: *nitrogen
  Z6/p: *phosphorus
  # Its fixed `qnc` and `qpc`, 0.0126 and 0.000786 mmol per mg C, times 12.011.
  Z4/c: {unit: mg C m-3, holds: {organic_nitrogen: 0.1513386, organic_phosphorus: 0.009440646}}

# What takes eroded solids. Those that are left out, such as inert organic matter, leave with the grains.
eroded_as:
  labile_carbon: {R6/c: 1}
  labile_nitrogen: {R6/n: 1}
  labile_phosphorus: {R6/p: 1}
  refractory_carbon: {R8/c: 1}
  refractory_nitrogen: {R8/n: 1}
  refractory_phosphorus: {R8/p: 1}
  opal: {R8/s: 1}
  calcite: {L2/c: 1}
  adsorbed_ammonium: {ammonium: 1}
  adsorbed_phosphate: {phosphate: 1}
  slow_phosphate: {phosphate: 1}
  vivianite: {phosphate: 2, oxygen: -0.75, alkalinity: -2}
  adsorbed_iron: {oxygen: -0.25}
  iron_sulfide: {oxygen: -2.25, alkalinity: -2}
  pyrite: {oxygen: -3.75, alkalinity: -4}
  elemental_sulfur: {oxygen: -1.5, alkalinity: -2}
