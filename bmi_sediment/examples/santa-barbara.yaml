# Santa Barbara Basin at steady state: a near-anoxic site, 585 m deep, with published conditions.
#
# Nothing is tuned here: all that is not given has the model's default. The values are those compiled for the
# Santa Barbara Basin example of SedTrace.jl (Jianghui Du and contributors), from the sources named below.
# Temperature and bioturbation are those of the OMEN-SED paper (Hülse et al. 2018).

model: mud2
depth: 5 m                 # measured gradients do not vanish at 50 cm, and the model's must at its foot
layers: 100
time: {duration: 0 d}      # the steady state alone

bottom_water:
  temperature: 5.85 degC
  salinity: 35
  oxygen: 8.5 uM           # Reimers et al. 1996
  nitrate: 28 uM           # Reimers et al. 1996
  ammonium: 1 uM
  sulfate: 28 mM
  alkalinity: 2430 uM      # these three are assumed; they give about the measured pH of 7.6
  inorganic_carbon: 2400 uM
  silicate: 110 uM

deposition:
  organic_carbon: 3.1 mol m-2 yr-1      # sediment trap, Thunell 1998
  iron_hydroxide: 0.227 mol m-2 yr-1    # these three are model inputs of Meysman 2003
  manganese_oxide: 0.05 mol m-2 yr-1
  pyrite: 0.02 mol m-2 yr-1

parameters:
  water_depth: 585 m
  nitrogen_to_carbon: 0.15              # Thunell 1998
  phosphorus_to_carbon: 0.01            # Sekula-Wood 2013
  porosity_surface: 0.9472
  porosity_deep: 0.7884
  porosity_scale: 107.3 cm
  grain_density: 2.6 g/cm3
  burial_velocity: 0.1336 cm/yr         # 0.073 g cm-2 yr-1 of dry mass, at the porosity of 5 m
  # The bed is all but free of animals: mixing reaches 0.01 cm, and no irrigation is assumed.
  bioturbation: 0.02 cm2/yr
  mixed_depth: 0.01 cm
  mixing_scale: 0.01 cm
  irrigation: 0
  fauna_half_oxygen: 0                  # the mixing above is the site's, so low oxygen must not cut it again
