# ERGOM as FABM ships it (gotm/ergom), with its own sediment off. Other parameters keep FABM's defaults.
instances:
  ergom:
    model: gotm/ergom
    parameters:
      fluff: false    # its own sediment; the fluff parameters must be left out too
      sfl_ni: 0.0     # no nutrients from the air
      sfl_am: 0.0
      sfl_po: 0.0
      w_p1: -0.5      # m d-1: diatoms sink, flagellates float and cyanobacteria rise
      w_p2: 0.0
      w_p3: 0.1
    initialization:
      oxy: 320.0
      nit: 8.0
      amm: 0.5
      pho: 0.7
      det: 1.0
      dia: 0.05
      fla: 0.05
      cya: 0.05
      zoo: 0.05
