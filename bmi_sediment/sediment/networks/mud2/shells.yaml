# Opal and calcium carbonate.

species:
  silicate:
    phase: solute
    formula: H4SiO4
    diffusivity: (5.1 + 0.196 * temperature) * diffusion  # 1e-5 cm2 s-1 at 25 degC, as in Boudreau (1997)
    bottom_water: 10 mmol m-3
    standard_name: mole_concentration_of_silicate_in_sea_water
  calcium:
    phase: solute
    formula: Ca+2
    diffusivity: (3.60 + 0.179 * temperature) * diffusion
    bottom_water: {follows: salinity, ratio: calcium_per_salinity, plus: 0.55 * unit("mM")}
  opal: {phase: solid, formula: SiO2, meaning: biogenic silica}
  calcite: {phase: solid, formula: CaCO3}
  aragonite: {phase: solid, formula: CaCO3}

deposition:
  opal: {default: {follows: organic_carbon, ratio: opal_to_carbon}, into: {opal: 1}}
  calcite:
    default: {law: calcite_content * grain_rain}
    in_accretion: calcite_content * dry_density
    into: {calcite: 1}
  aragonite:
    default: {law: aragonite_content * grain_rain}
    in_accretion: aragonite_content * dry_density
    into: {aragonite: 1}

parameters:
  opal_to_carbon: {value: 0.104, unit: 1, source: as in mud, meaning: Si:C of the rain until that of opal is given}
  opal_dissolution_rate: {value: 0.17, unit: yr-1, source: as in mud, meaning: at 0 degC in water with no silicate}
  opal_solubility: {value: 620, unit: uM, of: silicate, strict: true, source: as in mud, meaning: apparent and at 0 degC}

  calcium_per_salinity: {value: 0.2856, unit: mM, source: 10.5 mM at salinity 35, meaning: calcium per unit of salinity until it is given}
  calcite_content:
    value: {law: (1000 - 700 * freshness) * unit("umol g-1")}
    unit: umol g-1
    source: assumed to be 10% by weight in the sea and 3% in lakes
    meaning: calcite in the settling grains until its rain is given
  aragonite_content:
    value: {law: 200 * (1 - freshness) * unit("umol g-1")}
    unit: umol g-1
    source: assumed to be 2% by weight in the sea
    meaning: aragonite in the settling grains until its rain is given
  calcite_dissolution_rate: {value: 0.11, unit: yr-1, source: as in mud, meaning: second order in undersaturation}
  aragonite_dissolution_rate: {value: {law: calcite_dissolution_rate}, unit: yr-1, source: assumed to be like calcite, meaning: second order in undersaturation}
  calcite_precipitation_rate: {value: 0.0031, unit: mM yr-1, source: as in mud, meaning: second order in oversaturation}

profiles:
  calcite_saturation: {value: calcite_saturation, unit: 1, bmi_name: pore-water_calcite__saturation_state}
  aragonite_saturation: {value: aragonite_saturation, unit: 1, bmi_name: pore-water_aragonite__saturation_state}

terms:
  silica_solubility: opal_solubility * exp(0.022 * temperature)  # warmth adds 2.2% per degree

  # Mucci (1983), under the pressure of Millero (1995).
  shared_solubility: -0.077993 * kelvin + 71.595 * log_kelvin / log(10)
  carbonate_squeeze: (48.76 - 0.5304 * temperature + (0.3692 * temperature - 11.76) * half_kilobars) * squeeze
  calcite_solubility: >
    exp(log(10) * (shared_solubility - 171.9065 + 2839.319 / kelvin - 0.07711 * salinity
    + (0.0028426 * kelvin - 0.77712 + 178.34 / kelvin + 0.0041249 * salinity) * root_salinity) + carbonate_squeeze) * molal**2
  aragonite_solubility: >
    exp(log(10) * (shared_solubility - 171.945 + 2903.293 / kelvin - 0.10018 * salinity
    + (0.0017276 * kelvin - 0.068393 + 88.135 / kelvin + 0.0059415 * salinity) * root_salinity) + carbonate_squeeze - 2.8 * squeeze) * molal**2
  "{each}_saturation": {each: [calcite, aragonite], value: "calcium * carbonate / {each}_solubility"}

reactions:
  opal_dissolution:
    equation: opal + 2 H2O <-> H4SiO4
    rate: opal_dissolution_rate * 2**(temperature / 10) * opal * (1 - silicate / silica_solubility)
    per: solid
  calcite_dissolution:
    equation: calcite + 2 H+ -> Ca+2 + CO2 + H2O
    rate: calcite_dissolution_rate * calcite * max(1 - calcite_saturation, 0)**2
    per: solid
  aragonite_dissolution:
    equation: aragonite + 2 H+ -> Ca+2 + CO2 + H2O
    rate: aragonite_dissolution_rate * aragonite * max(1 - aragonite_saturation, 0)**2
    per: solid
  calcite_precipitation:
    equation: Ca+2 + CO2 + H2O -> calcite + 2 H+
    rate: calcite_precipitation_rate * max(calcite_saturation - 1, 0)**2
    per: pore_water
