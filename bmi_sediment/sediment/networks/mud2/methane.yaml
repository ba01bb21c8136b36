# Methane is oxidised on its way out, unless it leaves as bubbles.

species:
  methane:
    phase: solute
    formula: CH4
    diffusivity: 30470 * exp(-18360 / (8.314472 * kelvin)) * diffusion
    irrigation: methane_irrigation_factor
  methane_bubbles: {phase: gas, formula: CH4, bmi_name: methane~bubbles, meaning: methane in bubbles}

parameters:
  methane_irrigation_factor: {value: {law: metal_irrigation_factor}, unit: 1, source: assumed to be like that of iron, meaning: share of irrigation that acts on methane}
  methane_oxidation_rate: {value: 1e7, unit: mM-1 yr-1, source: Wijsman et al. 2002, meaning: second order in methane and oxygen}
  methane_oxidation_by_sulfate_rate: {value: 10, unit: mM-1 yr-1, source: Wijsman et al. 2002, meaning: second order in methane and sulfate}
  methane_solubility: {value: 1.42, unit: mM, strict: true, source: Sander 2015, meaning: under 1 atm of methane in fresh water at 25 degC}
  ebullition_rate: {value: 1, unit: d-1, source: assumed, meaning: escape of methane in excess of saturation}

terms:
  # In atmospheres: what a bubble needs of methane, beside the 0.78 that dissolved nitrogen gives it.
  bubble_pressure: 1 - 0.78 + water_depth / (10.3 * unit("m"))
  salting_out: exp(salinity * (-0.076146 + 0.043970 * kelvin / 100 - 0.0068672 * (kelvin / 100)**2))  # Wiesenburg and Guinasso 1979
  methane_saturation: methane_solubility * exp(1900 * (1 / kelvin - 1 / 298.15)) * salting_out * bubble_pressure
  methane_excess: max(methane - methane_saturation, 0)

reactions:
  methanogenesis:
    each: [labile, refractory, inert]
    equation: "{each}_carbon -> 0.5 CO2 + 0.5 CH4"
    rate: "{each}_anaerobic_decay * methane_pathway"
    per: solid
  methane_oxidation:
    equation: CH4 + 2 O2 -> CO2 + 2 H2O
    rate: methane_oxidation_rate * methane * oxygen
    per: pore_water
  methane_oxidation_by_sulfate:
    equation: CH4 + SO4-2 + CO2 -> 2 HCO3- + H2S
    rate: methane_oxidation_by_sulfate_rate * methane * sulfate
    per: pore_water
  ebullition:
    equation: methane -> methane_bubbles
    rate: ebullition_rate * methane_excess * limit(methane_excess, 0.1 * methane_saturation)
    per: pore_water
