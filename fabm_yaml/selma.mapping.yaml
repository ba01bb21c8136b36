# What the variables of selma.yaml are to the sediment. docs/pyfabm.md describes the format.

solutes:
  oxygen: {variable: selma/o2, unit: mmol O2 m-3}
  nitrate: {variable: selma/nn, unit: mmol N m-3}
  ammonium: {variable: selma/aa, unit: mmol N m-3}
  phosphate: {variable: selma/po, unit: mmol P m-3}

# SELMA holds sulfide as negative oxygen. The other reduced solutes also count as the oxygen that they need.
released_as:
  sulfide: {oxygen: -2}
  methane: {oxygen: -2}
  manganese: {oxygen: -0.5}
  iron: {oxygen: -0.25}
  oxygen_demand: {oxygen: -1}

particles:
  selma/dd: &redfield
    unit: mmol N m-3
    holds: {organic_carbon: 6.625, organic_nitrogen: 1, organic_phosphorus: 0.0625}
  diatoms/c: *redfield
  flagellates/c: *redfield
  # Iron-bound phosphate. Only SELMA's own sediment makes it, so it stays 0 unless the host brings some.
  selma/pw: {unit: mmol P m-3, holds: {organic_phosphorus: 1}}

others:
  zooplankton/c: *redfield

# What takes eroded solids. Those that are left out, such as inert organic matter, leave with the grains.
eroded_as:
  labile_nitrogen: &detritus {selma/dd: 1, phosphate: -0.0625}  # detritus comes with its own phosphorus
  refractory_nitrogen: *detritus
  labile_phosphorus: {phosphate: 1}
  refractory_phosphorus: {phosphate: 1}
  adsorbed_ammonium: {ammonium: 1}
  adsorbed_phosphate: {phosphate: 1}
  slow_phosphate: {phosphate: 1}
  vivianite: {phosphate: 2, oxygen: -0.75}
  adsorbed_iron: {oxygen: -0.25}
  iron_sulfide: {oxygen: -2.25}
  pyrite: {oxygen: -3.75}
  elemental_sulfur: {oxygen: -1.5}
