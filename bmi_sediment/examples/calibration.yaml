# Fit three values to a sediment core and a flux chamber, with 'bmi-sediment calibrate calibration.yaml'.
#
# The table is synthetic: this model with a rain of 35 mmol m-2 d-1, an irrigation of 120 yr-1 and a
# nitrification rate of 10 d-1, plus 3% of noise.

model: mud2
time: {duration: 0 d}    # the steady state alone
bottom_water: {temperature: 15 degC, oxygen: 200 uM, nitrate: 10 uM}

calibration:
  observations: calibration-core.csv
  parameters:            # each with [low, high], or with nothing for a tenth to ten times its value
    deposition.organic_carbon: [5, 100 mmol m-2 d-1]
    irrigation:
    nitrification_rate: [1, 100 d-1]

sensitivity:             # for 'bmi-sediment sensitivity calibration.yaml'
  outputs: [nitrate_flux, ammonium_flux]
