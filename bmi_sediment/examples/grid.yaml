# A 2-D grid with land, on which forcing and parameters vary in space.
#
# Any map may come from NetCDF instead, as in `mask: {file: host.nc, variable: mask}`.
# For unstructured points, leave out the mask and give one x and one y per point.

model: mud2

columns:
  mask:                    # 1 is water; land costs nothing
    - [0, 0, 1, 1, 1, 1]
    - [1, 1, 1, 1, 1, 1]
    - [1, 1, 1, 0, 1, 1]
    - [0, 1, 1, 1, 1, 1]
  x: [0, 1000, 2000, 3000, 4000, 5000]
  y: [0, 1000, 2000, 3000]
  unit: m                  # or degrees

time: {step: 1 h, duration: 90 d}

bottom_water:
  temperature: {mean: 15 degC, amplitude: 8 degC, period: 365 d, peak: 90 d}
  oxygen:
    unit: uM
    values:
      - [null, null, 90, 140, 200, 240]
      - [10, 30, 70, 130, 190, 240]
      - [5, 20, 60, null, 200, 250]
      - [null, 40, 100, 160, 220, 250]

deposition:
  organic_carbon:
    unit: mmol m-2 d-1
    values:
      - [null, null, 35, 25, 15, 10]
      - [60, 50, 40, 25, 15, 10]
      - [60, 50, 40, null, 15, 10]
      - [null, 40, 30, 20, 15, 10]

parameters:
  water_depth:             # burial, mixing and irrigation follow it in each cell
    unit: m
    values:
      - [null, null, 8, 20, 50, 90]
      - [4, 8, 15, 30, 60, 100]
      - [4, 8, 15, null, 60, 100]
      - [null, 5, 10, 25, 50, 90]

output: {interval: 5 d}
