# OMEXDIA, a small network, through a spring bloom.

model: omexdia
time: {step: 1 h, duration: 365 d}

bottom_water:
  oxygen: 250 uM
  nitrate: 10 uM
  ammonium: 1 uM

deposition:
  organic_carbon:
    times: [0 d, 80 d, 110 d, 160 d, 365 d]
    values: [10, 10, 50, 15, 10]
    unit: mmol m-2 d-1

parameters:                # `bmi-sediment describe omexdia` lists them all
  labile_share: 0.7
  bioturbation: 5 cm2/yr
