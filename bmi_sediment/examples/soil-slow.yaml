# A nitrate pulse seeps through anoxic kuroboku soil for four months, and bacteria denitrify part of it.
# It follows the slow column experiment of Yamashita, Sugio and Nishizaki. They give the kinetics, which
# are the defaults; the column, the flow and all values below are assumed.
model: soil
layers: 40
time: {step: 12 h, duration: 120 d}

soil:  # soil 4801 of the UNSODA database, from Tukabaru, Miyazaki
  - {name: kuroboku, bottom: 30 cm, theta_r: 0.21, theta_s: 0.5905, alpha: 0.0139 cm-1, n: 1.885, ks: 131 cm/d}
top: {type: flux, rain: 0.47 cm/d}  # water stays for 24 days
bottom: {type: free_drainage}
initial: steady  # of the flow; the parameters below give the concentrations

inflow:  # masses count N, O2 and C
  nitrate: {times: [0 d, 12 d, 120 d], values: [1000, 0, 0], unit: mg/L, interpolation: step}
  oxygen: 8 mg/L
  organic_carbon: 0 mg/L

parameters:
  initial_oxygen: 0 mg/L
  initial_organic_carbon: 100 mg/L
  initial_biomass: 3 mg/L
  exchange_rate: 10 d-1
  oxygen_yield: 0.12
  dispersivity: 2 cm
