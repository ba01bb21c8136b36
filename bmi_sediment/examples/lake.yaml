# A whole lake, from its monitoring data to the year of its recovery. The data are synthetic.

model: [mud2, alum]
layers: 12                  # of each bed
time:
  start: 2022-01-01         # the lake starts in balance with this year's load
  step: 1 d
  duration: 23 yr           # three measured years, and then the forecast

water_column:
  bathymetry: {file: lake-shape.csv}
  layers: 12
  beds: 4                   # quick; use 8 or more for a result that matters
  residence_time: 1.5 yr
  load:
    total_phosphorus: 0.6 t/yr    # from the catchment
    phosphate: 1.2 t/yr           # from a sewage works
    total_nitrogen: 3 mg/L
  profiles:
    temperature: {file: lake-temperature.csv, repeat: 1096 d}

calibration:
  observations: lake-samples.csv
  parameters:
    iron_content: [8, 60 mg/g]
    water_column.background_mixing: [5e-8, 5e-6 m2 s-1]
    water_column.parameters.extra_carbon: [0.3, 4]
  starts: 1

forecast:
  from: 2025-01-01
  variables: {total_phosphorus: ug/L, hypoxic_area: ha}
  targets:
    clear_summer: {variable: total_phosphorus, below: 25 ug/L, months: [6, 7, 8, 9]}
    lean_year: {variable: total_phosphorus, below: 50 ug/L}
  scenarios:
    half_the_load:
      scale: &half {water_column.load.total_phosphorus: 0.5, water_column.load.phosphate: 0.5}
    half_and_alum:
      scale: *half
      treatments: [{at: 2026-04-01, dose: {alum: 100 g Al/m2}}]
    half_and_dredging:
      scale: *half
      treatments: [{at: 2026-04-01, dredge: 15 cm}]
    half_and_oxygen:
      scale: *half
      treatments: [{oxygen: 1 t/d, water_depth: [7 m, null]}]
