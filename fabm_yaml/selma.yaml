# SELMA with two kinds of phytoplankton and one grazer, and its own sediment off.
# Parameters that are not listed keep FABM's defaults.
instances:
  selma:
    model: selma/selma
    parameters:
      sedrate: 0.0       # nothing settles into its own sediment
      sedratepo4: 0.0
      kc: 0.03           # m2 per mmol N
    initialization:
      o2: 320.0
      nn: 8.0
      aa: 0.5
      po: 0.7
      dd: 1.0
      pw: 0.0
      fl: 0.0            # and that sediment starts empty
      pb: 0.0
  diatoms:
    model: selma/phytoplankton
    parameters:
      c0: 0.005
      wz: -0.5
      kc: 0.03
      sedrate: 0.0
    initialization:
      c: 0.05
    coupling:
      o2: selma/o2
      nn: selma/nn
      aa: selma/aa
      po: selma/po
      dd: selma/dd
  flagellates:
    model: selma/phytoplankton
    parameters:
      c0: 0.005
      r0: 0.5
      alpha: 0.15
      tlim: 1            # they grow faster in warm water
      kc: 0.03
      sedrate: 0.0
    initialization:
      c: 0.05
    coupling:
      o2: selma/o2
      nn: selma/nn
      aa: selma/aa
      po: selma/po
      dd: selma/dd
  zooplankton:
    model: selma/zooplankton
    parameters:
      c0: 0.005
      nprey: 2
    initialization:
      c: 0.05
    coupling:
      prey1: diatoms/c
      prey2: flagellates/c
      o2: selma/o2
      aa: selma/aa
      po: selma/po
      dd: selma/dd
