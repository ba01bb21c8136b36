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
