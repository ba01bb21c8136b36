# What the variables of brom.yaml are to the sediment. docs/pyfabm.md describes the format.

solutes:
  oxygen: {variable: life/O2, unit: mmol m-3}
  nitrate: {variable: life/NO3, unit: mmol m-3}
  ammonium: {variable: life/NH4, unit: mmol m-3}
  phosphate: {variable: life/PO4, unit: mmol m-3}
  sulfate: {variable: redox/SO4, unit: mmol m-3}
  sulfide: {variable: redox/H2S, unit: mmol m-3}
  methane: {variable: redox/CH4, unit: mmol m-3}
  manganese: {variable: redox/Mn2, unit: mmol m-3}
  iron: {variable: redox/Fe2, unit: mmol m-3}
  inorganic_carbon: {variable: carbonate/DIC, unit: mmol m-3}
  alkalinity: {variable: carbonate/Alk, unit: mmol m-3}

# The oxygen demand of the simpler sediments arrives as the sulfide that it would have made.
released_as:
  oxygen_demand: {sulfide: 0.5, sulfate: -0.5, alkalinity: 1}

# The sediment has no carbonates and no silica, so those stay in the bottom layer until they dissolve.
particles:
  life/PON: &redfield
    unit: mmol N m-3
    holds: {organic_carbon: 6.625, organic_nitrogen: 1, organic_phosphorus: 0.0625}
  life/Phy: *redfield
  life/Het: *redfield
  redox/Baae: *redfield
  redox/Bhae: *redfield
  redox/Baan: *redfield
  redox/Bhan: *redfield
  redox/Mn4: {unit: mmol m-3, holds: {manganese_oxide: 1}}
  redox/Fe3: {unit: mmol m-3, holds: {iron_hydroxide: 1}}
  redox/FeS: {unit: mmol m-3, holds: {iron_sulfide: 1}}
  redox/FeS2: {unit: mmol m-3, holds: {pyrite: 1}}

others:
  life/DON: *redfield
  redox/NO2: {unit: mmol m-3, holds: {nitrate: 1}}

# What takes eroded solids. Those that are left out, such as inert organic matter, leave with the grains.
eroded_as:
  labile_nitrogen: &detritus {life/PON: 1, phosphate: -0.0625}  # detritus comes with its own phosphorus
  refractory_nitrogen: *detritus
  labile_phosphorus: {phosphate: 1}
  refractory_phosphorus: {phosphate: 1}
  adsorbed_ammonium: {ammonium: 1}
  adsorbed_phosphate: {phosphate: 1}
  slow_phosphate: {phosphate: 1}
  vivianite: {phosphate: 2, iron: 3, alkalinity: 4}
  adsorbed_iron: {iron: 1, alkalinity: 2}
  manganese_oxide: {redox/Mn4: 1}
  iron_hydroxide: {redox/Fe3: 1}
  iron_sulfide: {redox/FeS: 1}
  pyrite: {redox/FeS2: 1}
  elemental_sulfur: {sulfide: 0.75, sulfate: 0.25, alkalinity: -0.5}
