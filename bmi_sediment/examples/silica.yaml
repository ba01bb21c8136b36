# A network of your own: diatom shells that dissolve and return silicate to the water.

model: silica-network.yaml
time: {step: 6 h, duration: 365 d}

# The keys below come from the network file, as do the BMI variables, the output and the budget.
bottom_water:
  temperature: {mean: 12 degC, amplitude: 6 degC, period: 365 d, peak: 220 d}
  silicate: 15 uM

deposition:
  opal: {mean: 4 mmol m-2 d-1, amplitude: 3 mmol m-2 d-1, period: 365 d, peak: 110 d}

parameters:
  opal_solubility: 700 uM
