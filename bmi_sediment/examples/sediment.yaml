# One sediment column under seasonal bottom water, with every key shown.
#
# Every key may be left out. `bmi-sediment describe sediment.yaml` lists all inputs and parameters.
# A quantity is a number with its unit, a list with one per column, a cycle, or a series:
#   oxygen: {times: [0 d, 200 d, 365 d], values: [250, 20, 250], unit: uM}
#   oxygen: {file: station.csv, column: O2}
#   oxygen: {file: host.nc, variable: oxy}

model: mud2                # or mud, full, omexdia, the path of your own network, or a list
columns: 1                 # a count, a masked grid or points: see `bmi-sediment init grid`
layers: 30                 # thin at the surface, thicker below
depth: 30 cm

time:
  step: 1 h
  duration: 365 d          # the time at which the run ends; 0 d gives the initial state alone
  start: 2025-01-01        # the date of time 0; series with dates need it
  calendar: standard       # or another CF calendar, such as noleap
  dated: false             # true: BMI gives its time unit as "seconds since START"
  steady_mean: 0           # such as 365 d: the steady start is that under this period's mean inputs
  from_zero: false         # true: take the state from a restart file, but not its clock

initial: steady            # steady state under the inputs at time 0, a restart file, or {profiles: core.csv}

bottom_water:
  temperature: {mean: 15 degC, amplitude: 8 degC, period: 365 d, peak: 220 d}
  salinity: 32
  oxygen: {mean: 150 uM, amplitude: 148 uM, period: 365 d, peak: 40 d}
  nitrate: 10 uM
  ammonium: 1 uM
  phosphate: 0.5 uM
  # sulfate: 25.6 mM       # follows salinity unless given
  sulfide: 0
  methane: 0
  manganese: 0
  iron: 0
  silicate: 10 uM
  # inorganic_carbon: 2 mM # these three follow salinity unless given
  # alkalinity: 2.2 mM
  # calcium: 9.7 mM
  # shear_stress: 0.05 Pa  # once given, it sets the boundary layer
  # thickness: 1 m         # of the host's bottom cell, 0 when dry; by default an endless reservoir

deposition:
  organic_carbon: {mean: 30 mmol m-2 d-1, amplitude: 12 mmol m-2 d-1, period: 365 d, peak: 150 d}
  # organic_nitrogen: 3.7 mmol m-2 d-1      # these two follow carbon unless given
  # organic_phosphorus: 0.32 mmol m-2 d-1
  # manganese_oxide: 0.1 mmol m-2 d-1       # these five follow burial unless given
  # iron_hydroxide: 0.3 mmol m-2 d-1
  # crystalline_iron: 1.2 mmol m-2 d-1
  # calcite: 3.5 mmol m-2 d-1
  # aragonite: 0.7 mmol m-2 d-1
  # opal: 3 mmol m-2 d-1                    # follows carbon unless given
  accretion: 0             # a rise of the bed on top of burial, such as a flood's; negative is erosion
  inert_carbon: 0          # old organic matter, on top of organic_carbon
  inert_nitrogen: 0
  inert_phosphorus: 0
  adsorbed_phosphate: 0    # on particles, from which it can come back
  mineral_phosphorus: 0    # in apatite and rock, from which it cannot
  iron_sulfide: 0
  pyrite: 0
  elemental_sulfur: 0

parameter_set: null        # a named set of values, if the network has any
parameters:                # these override the network's values
  water_depth: 20 m
  # mass_accumulation: 1100 g m-2 yr-1      # follows the rain unless it or burial_velocity is given
  # iron_content: 35 mg/g                   # these two as a core shows them
  # carbon_to_nitrogen: 10
  # bioturbation: 14 cm2/yr                 # these two follow the water depth unless given
  # irrigation: 350 yr-1

treatments: []             # such as [{at: 100 d, dredge: 10 cm}]; also cap and dose

output:
  file: sediment.nc        # by default the config's name
  interval: 1 d            # fluxes are means over it
  variables: ["*"]         # names or patterns, such as [oxygen, "*_flux"]
  checkpoint: 90 d         # for `run --resume`; by default about every 30 s of the wall clock
