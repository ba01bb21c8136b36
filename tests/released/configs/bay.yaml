layers: 5
time: {step: 1 h, duration: 6 h}
water_column:
  depth: 12 m
  layers: 4
  load: {nitrate: 2 mmol m-2 d-1}
output: {interval: 3 h, checkpoint: 2 h}
