# Every soil network has these parameters, and may change their defaults.
parameters:
  dispersivity: {value: 2, unit: cm, source: assumed, meaning: dispersion per pore velocity in soil layers that give none}
  diffusion: {value: 1, unit: cm2 d-1, source: assumed, meaning: molecular diffusion in the soil's water}
