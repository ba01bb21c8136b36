# A lake's deep water as one box, from its monitoring data to a forecast. The data are synthetic.

model: mud2
layers: 12
time:
  start: 2022-01-01
  step: 1 d
  duration: 1826 d          # two measured years, and then the forecast
  steady_mean: 365 d        # the bed starts in balance with the first year's mean
parameters:
  water_depth: 15 m

bottom_water:
  salinity: 0
  temperature: {file: hypolimnion-samples.csv, column: T bottom, repeat: 730 d}
deposition:
  organic_carbon: 20 mmol m-2 d-1

box:                        # the water below the thermocline
  height: 4 m               # its volume over the area of its bed
  exchange: 0.01 d-1
  above:
    temperature: {file: hypolimnion-samples.csv, column: T surface, repeat: 730 d}   # tells when the lake mixes
    oxygen: 11 mg/L
    sulfate: 0.2 mM

calibration:
  observations: {file: hypolimnion-samples.csv, rename: {T bottom: null, T surface: null}}
  parameters:
    deposition.organic_carbon: [5, 100 mmol m-2 d-1]
    deposition.iron_hydroxide: [0.1, 5 mmol m-2 d-1]
    box.exchange: [0.001, 0.05 d-1]
  starts: 4                 # one alone can end at a false fit with too little iron

forecast:
  from: 2024-01-01
  interval: 5 d
  variables: {oxygen: mg/L, phosphate: ug P/L, ammonium_flux: mg N m-2 d-1, phosphate_flux: mg P m-2 d-1}
  targets:
    clear_summer: {variable: phosphate, below: 100 ug P/L, months: [7, 8, 9]}
    room_for_fish: {variable: oxygen, above: 2 mg/L, days: 30}
  scenarios:
    half_the_rain: {scale: {deposition.organic_carbon: 0.5}}
    added_oxygen: {set: {box.load.oxygen: 0.8 g m-2 d-1}}
