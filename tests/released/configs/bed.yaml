columns: {mask: [[1, 0], [1, 1]]}
layers: 5
depth: 20 cm
time: {start: 2024-07-01, step: 1 h, duration: 6 h}
bottom_water:
  oxygen: {file: station.csv, column: O2}
  temperature: {mean: 15 degC, amplitude: 8 degC, period: 365 d, peak: 210 d}
deposition: {organic_carbon: {values: [10, null, 30, 60], unit: mmol m-2 d-1}}
parameters: {porosity_deep: 0.7}
output: {interval: 3 h, checkpoint: 2 h}
