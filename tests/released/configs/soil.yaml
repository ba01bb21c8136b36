model: soil
layers: 16
soil: [{bottom: 30 cm}]
time: {step: 1 h, duration: 6 h}
top: {rain: {times: [0 h, 3 h, 12 h], values: [5, 60, 0], unit: mm/d}}
inflow: {nitrate: 50 mg/L, organic_carbon: 30 mg/L}
output: {interval: 3 h, checkpoint: 2 h}
