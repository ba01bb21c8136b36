model: silica-network.yaml
layers: 5
time: {step: 1 h, duration: 6 h}
bottom_water: {silicate: {times: [0 h, 12 h], values: [10, 60], unit: uM}}
output: {interval: 3 h, checkpoint: 2 h}
