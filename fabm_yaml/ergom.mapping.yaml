# What the variables of ergom.yaml are to the sediment. docs/pyfabm.md describes the format.

solutes:
  oxygen: {variable: ergom/oxy, unit: mmol O2 m-3}
  nitrate: {variable: ergom/nit, unit: mmol N m-3}
  ammonium: {variable: ergom/amm, unit: mmol N m-3}
  phosphate: {variable: ergom/pho, unit: mmol P m-3}

# ERGOM holds sulfide as negative oxygen. The other reduced solutes also count as the oxygen that they need.
released_as:
  sulfide: {oxygen: -2}
  methane: {oxygen: -2}
  manganese: {oxygen: -0.5}
  iron: {oxygen: -0.25}
  oxygen_demand: {oxygen: -1}

# These settle into the bed at the model's own speeds, while they sink.
particles:
  ergom/det: &redfield
    unit: mmol N m-3
    holds: {organic_carbon: 6.625, organic_nitrogen: 1, organic_phosphorus: 0.0625}
  ergom/dia: *redfield
  ergom/fla: *redfield
  ergom/cya: *redfield

# These stay in the water, and count towards its nitrogen and phosphorus.
others:
  ergom/zoo: *redfield

# What takes eroded solids. Those that are left out, such as inert organic matter, leave with the grains.
eroded_as:
  labile_nitrogen: &detritus {ergom/det: 1, phosphate: -0.0625}  # detritus comes with its own phosphorus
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
