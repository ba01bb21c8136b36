description: Nitrate alone, denitrified at a first-order rate. With the default rate of 0 it is a tracer.

species:
  nitrate: {phase: solute, formula: NO3-, diffusivity: diffusion}
  dinitrogen: {phase: gas, formula: N2}
  spent_oxygen: {phase: buried, formula: O2}

parameters:
  denitrification_rate: {value: 0, unit: d-1, source: assumed, meaning: first-order loss of nitrate}
  initial_nitrate: {value: 0, unit: mg/L, of: nitrate, source: assumed, meaning: nitrate at the start}

reactions:
  denitrification:
    meaning: nitrate turned into dinitrogen
    equation: nitrate + H+ -> 0.5 dinitrogen + 0.5 H2O + 1.25 spent_oxygen
    rate: denitrification_rate * nitrate
    per: pore_water
