description: >
  The full network with the processes and values that make it behave like measured mud, from lakes and estuaries
  to the deep sea. A site needs only its water depth.
extends: [full, acids, currents]
even_layers: 0.16  # burrows reach deep, so the deep layers must be thinner than those of full

# "fitted" is the one fit of docs/field-data.md: to fluxes, profiles and empirical ranges together.

species:
  oxygen: {irrigation: oxygen_irrigation_factor}
  ammonium: {irrigation: ammonium_irrigation_factor}
  phosphate: {irrigation: phosphate_irrigation_factor}
  sulfide: {irrigation: sulfide_irrigation_factor}
  manganese: {irrigation: metal_irrigation_factor}
  iron: {irrigation: metal_irrigation_factor}
  crystalline_iron: {phase: solid, formula: FeOOH, bmi_name: iron~crystalline, meaning: crystalline iron oxide}
  # Iron displaces protons as it sorbs. Without that, the zone of iron reduction would reach pH 8.4.
  adsorbed_iron: {phase: solid, formula: Fe(OH)2, bmi_name: iron~adsorbed, meaning: adsorbed iron(II)}
  silicate:
    diffusivity: (5.1 + 0.196 * temperature) * diffusion  # 1e-5 cm2 s-1 at 25 degC, as in Boudreau (1997)
    bottom_water: 10 mmol m-3
    standard_name: mole_concentration_of_silicate_in_sea_water
  calcium:
    phase: solute
    formula: Ca+2
    diffusivity: (3.60 + 0.179 * temperature) * diffusion
    bottom_water: {follows: salinity, ratio: calcium_per_salinity}
  opal: {phase: solid, formula: SiO2, meaning: biogenic silica}
  calcite: {phase: solid, formula: CaCO3}
  aragonite: {phase: solid, formula: CaCO3}
  # Nothing acts on these two once they have formed, so they take no room in the state.
  mineral_phosphorus: {phase: buried, formula: H2PO4-, meaning: phosphorus in apatite and iron(II) phosphates}
  methane_bubbles: {phase: gas, formula: CH4, bmi_name: methane~bubbles, meaning: methane in bubbles}

deposition:
  organic_carbon:
    default: {law: shallow_carbon_rain * (1 + water_depth / (50 * unit("m")))**-0.7}
  organic_nitrogen:
    into:
      labile_nitrogen: 1 - refractory_share - inert_nitrogen_share
      inert_nitrogen: inert_nitrogen_share
  organic_phosphorus:
    into:
      labile_phosphorus: 1 - refractory_share - inert_phosphorus_share
      inert_phosphorus: inert_phosphorus_share
  # Old matter, eroded elsewhere or brought by a flood, must not settle as if it were fresh.
  inert_carbon: {into: {inert_carbon: 1}}
  inert_nitrogen: {into: {inert_nitrogen: 1}}
  inert_phosphorus: {into: {inert_phosphorus: 1}}
  manganese_oxide:
    default: {law: manganese_oxide_content * mass_accumulation}
    in_accretion: manganese_oxide_content * dry_density
  iron_hydroxide:
    default: {law: iron_hydroxide_content * mass_accumulation}
    in_accretion: iron_hydroxide_content * dry_density
  crystalline_iron:
    bmi_name: iron~crystalline
    default: {law: crystalline_iron_content * mass_accumulation}
    in_accretion: crystalline_iron_content * dry_density
    into: {crystalline_iron: 1}
  opal: {default: {follows: organic_carbon, ratio: opal_to_carbon}, into: {opal: 1}}
  calcite:
    default: {law: calcite_content * mass_accumulation}
    in_accretion: calcite_content * dry_density
    into: {calcite: 1}
  aragonite:
    default: {law: aragonite_content * mass_accumulation}
    in_accretion: aragonite_content * dry_density
    into: {aragonite: 1}

parameters:
  water_depth: {value: 20, unit: m, max: 11000, source: assumed, meaning: depth of the water above the bed}

  # What follows the water depth, until it is given.
  burial_velocity:
    value: {law: 0.33 * unit("cm yr-1") / (1 + water_depth / (100 * unit("m")))}
    source: fitted to the burial reported at eight stations and usual at five more
  bioturbation: {value: {law: shallow_bioturbation * fauna_abundance}, source: fades as in Middelburg et al. 1997}
  irrigation: {value: {law: shallow_irrigation * fauna_abundance}, source: assumed to fade as bioturbation does}
  shallow_carbon_rain: {value: 26, unit: mmol m-2 d-1, source: fitted to the oxygen uptake compiled by Stratmann et al. 2019, meaning: rain of organic carbon at no water depth until the rain is given}
  shallow_bioturbation: {value: 12, unit: cm2 yr-1, source: fitted, meaning: bioturbation at no water depth}
  shallow_irrigation: {value: 270, unit: yr-1, source: fitted, meaning: irrigation at no water depth}

  # What follows burial. The faster matter is buried, the more of it is old and the less time it has to decay.
  inert_share:
    value: {law: "0.8 * limit((burial_velocity / preserving_burial)**0.6, 1)"}
    source: fitted, mainly to the burial efficiency of Dunne et al. 2007
  labile_share: {value: {law: labile_share_of_rest * (1 - inert_share)}, source: fitted}
  preserving_burial: {value: 0.44, unit: cm yr-1, strict: true, source: fitted, meaning: burial at which 40% of the carbon rain is inert}
  labile_share_of_rest: {value: 0.67, unit: 1, max: 1, source: fitted, meaning: labile share of the rain that is not inert}
  iron_hydroxide_content: {value: 70, unit: umol g-1, source: fitted, meaning: fresh iron oxide in the settling grains until its rain is given}
  crystalline_iron_content: {value: 270, unit: umol g-1, source: fitted, meaning: crystalline iron oxide in the settling grains until its rain is given}
  manganese_oxide_content: {value: 31, unit: umol g-1, source: fitted, meaning: manganese oxide in the settling grains until its rain is given}

  # Organic matter.
  temperature_coefficient: {value: 0.1335, source: Fossing et al. 2004, meaning: alpha in exp(alpha T) for decay; a Q10 of 3.8}
  labile_carbon_decay: {value: 2.2, source: fitted}
  refractory_carbon_decay: {value: 0.027, source: fitted}
  inert_carbon_decay: {value: 0.0001, source: fitted}
  nitrogen_to_carbon: {value: 0.119, source: fitted}
  phosphorus_to_carbon: {value: 0.011, source: fitted}
  inert_nitrogen_ratio: {value: 0.82, unit: 1, max: 1, source: fitted, meaning: N:C of inert matter over that of the whole rain}
  inert_phosphorus_ratio: {value: 0.24, unit: 1, max: 1, source: fitted, meaning: P:C of inert matter over that of the whole rain}
  anaerobic_factor: {value: 0.63, source: fitted}
  oxygen_inhibition: {value: 30, source: fitted}
  nitrate_limitation: {value: 4.4, source: fitted}
  nitrate_inhibition: {value: 6.2, source: fitted}
  ammonium_share: {value: 0.25, source: fitted}
  manganese_oxide_limitation: {value: 16, unit: umol/g, source: RADI, meaning: half-saturation of its pathway}
  manganese_oxide_inhibition: {value: {law: manganese_oxide_limitation}, unit: umol/g, source: RADI, meaning: halves the later pathways}
  iron_hydroxide_limitation: {value: 37, unit: umol/g, source: fitted, meaning: half-saturation of its pathway}
  iron_hydroxide_inhibition: {value: {law: iron_hydroxide_limitation}, unit: umol/g, source: RADI, meaning: halves the later pathways}
  sulfate_limitation: {value: 500, source: Dale et al. 2015}
  sulfate_inhibition: {value: 500, source: Dale et al. 2015}

  # Animals. A burrow is flushed only now and then, and its oxic wall traps what is reduced or sorbs to iron.
  mixed_depth: {value: 2.4, source: fitted}
  mixing_scale: {value: 4, source: assumed to be like irrigation_scale}
  irrigation_scale: {value: 4.3, source: fitted}
  fauna_half_oxygen: {value: 23, source: fitted}
  oxygen_irrigation_factor: {value: 0.58, unit: 1, source: fitted, meaning: share of irrigation that acts on oxygen}
  ammonium_irrigation_factor: {value: 0.53, unit: 1, source: fitted, meaning: share of irrigation that acts on ammonium}
  phosphate_irrigation_factor: {value: 0.11, unit: 1, source: fitted, meaning: share of irrigation that acts on phosphate}
  metal_irrigation_factor: {value: 0.019, unit: 1, source: fitted, meaning: share of irrigation that acts on iron and manganese}
  sulfide_irrigation_factor: {value: 0.015, unit: 1, source: assumed to be like that of iron, meaning: share of irrigation that acts on sulfide}

  # Nitrogen.
  nitrification_rate: {value: 45, unit: d-1, source: fitted, meaning: nitrification at 0 degC with ample oxygen and ammonium}
  nitrifier_limitation: {value: 16, unit: uM, of: ammonium, strict: true, source: fitted, meaning: ammonium that sustains half of the nitrifiers}
  sulfide_oxidation_by_nitrate_rate: {value: 1e6, unit: mM-1 yr-1, source: assumed to be about as fast as by oxygen, meaning: second order in sulfide and nitrate}
  sulfide_ammonium_share: {value: 0.18, unit: 1, max: 1, source: fitted, meaning: share of that sulfide which makes ammonium and not N2}
  iron_oxidation_by_nitrate_rate: {value: 100, unit: mM-1 yr-1, source: Dale et al. 2015, meaning: second order in iron and nitrate}

  # Iron and sulfur.
  iron_oxidation_by_manganese_rate: {value: 22, source: fitted}
  sulfide_oxidation_by_iron_rate: {value: 57, source: fitted, meaning: second order in iron hydroxide and total sulfide}
  sulfide_oxidation_by_crystalline_iron_rate: {value: 0.1, unit: mM-1 yr-1, source: fitted, meaning: second order in crystalline iron and total sulfide}
  pyrite_from_sulfide_rate: {value: 61, source: fitted, meaning: second order in iron sulfide and total sulfide}
  iron_sulfide_solubility: {value: 0.65, source: fitted as 0.41 at pH 7.5; the same saturation at the usual pH of 7.7}
  iron_partition: {value: 500, unit: mL g-1, source: Fossing et al. 2004, meaning: partition coefficient of iron(II)}
  iron_exchange_rate: {value: 1, unit: h-1, source: assumed, meaning: approach of adsorbed iron to equilibrium}
  adsorbed_iron_oxidation_rate: {value: 5e3, unit: mM-1 yr-1, source: SedTrace, meaning: second order in adsorbed iron and oxygen}

  # Phosphorus.
  phosphate_iron_affinity: null
  phosphate_capacity: {value: 0.15, unit: 1, source: fitted, meaning: most mol P that a mol of iron hydroxide binds}
  phosphate_half_saturation: {value: 6.4, unit: uM, of: phosphate, strict: true, source: fitted, meaning: phosphate that fills half of that capacity}
  phosphorus_fixation_ratio: {value: 0.069, unit: 1, source: fitted, meaning: most mol P fixed in minerals per mol of iron that microbes reduce}
  phosphorus_fixation_limitation: {value: 24, unit: uM, of: phosphate, strict: true, source: fitted, meaning: phosphate that halves fixation}
  phosphorus_storage_share:
    value: {law: "limit(burial_velocity, storing_burial)"}
    unit: 1
    max: 1
    source: fitted
    meaning: share of the phosphorus in matter respired with oxygen that bacteria store for good
  storing_burial: {value: 0.032, unit: cm yr-1, strict: true, source: fitted, meaning: burial at which that share is a half}

  # Methane.
  methane_solubility: {value: 1.42, unit: mM, strict: true, source: Sander 2015, meaning: under 1 atm of methane in fresh water at 25 degC}
  ebullition_rate: {value: 1, unit: d-1, source: assumed, meaning: escape of methane in excess of saturation}

  # Silica and carbonate.
  pH: null
  opal_to_carbon: {value: 0.104, unit: 1, source: fitted to silicate, meaning: Si:C of the rain until that of opal is given}
  opal_dissolution_rate: {value: 0.17, unit: yr-1, source: fitted to silicate, meaning: at 0 degC in water with no silicate}
  opal_solubility: {value: 620, unit: uM, of: silicate, strict: true, source: fitted to silicate, meaning: apparent and at 0 degC}
  calcium_per_salinity: {value: 0.3013, unit: mM, source: Riley and Tongudai 1967, meaning: calcium per unit of salinity until it is given}
  calcite_content: {value: 1000, unit: umol g-1, source: assumed to be 10% by weight, meaning: calcite in the settling grains until its rain is given}
  aragonite_content: {value: 200, unit: umol g-1, source: assumed to be 2% by weight, meaning: aragonite in the settling grains until its rain is given}
  calcite_dissolution_rate: {value: 0.11, unit: yr-1, source: fitted to carbonate, meaning: second order in undersaturation}
  aragonite_dissolution_rate: {value: {law: calcite_dissolution_rate}, unit: yr-1, source: assumed to be like calcite, meaning: second order in undersaturation}
  calcite_precipitation_rate: {value: 0.0031, unit: mM yr-1, source: fitted to carbonate, meaning: second order in oversaturation}
  aragonite_precipitation_rate: {value: {law: calcite_precipitation_rate}, unit: mM yr-1, source: assumed to be like calcite, meaning: second order in oversaturation}

profiles:
  calcite_saturation: {value: calcite_saturation, unit: 1, bmi_name: pore-water_calcite__saturation_state}
  aragonite_saturation: {value: aragonite_saturation, unit: 1, bmi_name: pore-water_aragonite__saturation_state}
  hydrogen_sulfide:
    value: hydrogen_sulfide
    unit: mmol m-3
    bmi_name: pore-water_sulfide~undissociated__mole_concentration
    meaning: undissociated H2S per volume of pore water

terms:
  bisulfide_ratio: null
  hydrogen_sulfide: sulfide - bisulfide
  # FeS hardly moves the pH, and Newton's method overshoots if it tries to foresee that.
  saturation: lagged(limit(sulfide_constant, protons) / protons) / (unit("mol/L") * iron_sulfide_solubility) * iron * sulfide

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

  # Warmth adds 2.2% per degree to the solubility of opal.
  silica_solubility: opal_solubility * exp(0.022 * temperature)

  fauna_abundance: 10**(-0.00039724 * water_depth / unit("m"))
  mass_accumulation: burial_velocity * (1 - porosity_deep) * grain_density
  dry_density: (1 - porosity_deep) * grain_density
  inert_nitrogen_share: inert_nitrogen_ratio * inert_share
  inert_phosphorus_share: inert_phosphorus_ratio * inert_share

  phosphate_sorption_ratio: phosphate_partition * grain_density + phosphate_capacity * iron_hydroxide / (phosphate + phosphate_half_saturation)
  "{each}_storage":
    each: &fractions [labile, refractory, inert]
    value: "phosphorus_storage_share * {each}_carbon_decay * warming * oxygen_pathway"
  microbial_iron_reduction: 4 * (labile_anaerobic_decay + refractory_anaerobic_decay + inert_anaerobic_decay) * iron_pathway

  # In atmospheres: what a bubble needs of methane, beside the 0.78 that dissolved nitrogen gives it.
  bubble_pressure: 1 - 0.78 + water_depth / (10.3 * unit("m"))
  salting_out: exp(salinity * (-0.076146 + 0.043970 * kelvin / 100 - 0.0068672 * (kelvin / 100)**2))  # Wiesenburg and Guinasso 1979
  methane_saturation: methane_solubility * exp(1900 * (1 / kelvin - 1 / 298.15)) * salting_out * bubble_pressure
  methane_excess: max(methane - methane_saturation, 0)

reactions:
  # Nitrifiers are few where ammonium is scarce. Their Q10 is 2 (Fossing et al. 2004).
  nitrification:
    rate: nitrification_rate * 2**(temperature / 10) * ammonium * limit(ammonium, nitrifier_limitation) * limit(oxygen, nitrification_limitation)
  sulfide_oxidation_by_nitrate:
    equation: H2S + 1.6 NO3- -> SO4-2 + 0.8 N2 + 0.8 H2O + 0.4 H+
    rate: (1 - sulfide_ammonium_share) * sulfide_oxidation_by_nitrate_rate * sulfide * nitrate
    per: pore_water
  nitrate_ammonification_by_sulfide:
    equation: H2S + NO3- + H2O -> SO4-2 + NH4+
    rate: sulfide_ammonium_share * sulfide_oxidation_by_nitrate_rate * sulfide * nitrate
    per: pore_water
  iron_oxidation_by_nitrate:
    equation: Fe+2 + 0.2 NO3- + 2.4 H2O -> Fe(OH)3 + 0.1 N2 + 1.8 H+
    rate: iron_oxidation_by_nitrate_rate * iron * nitrate
    per: pore_water

  sulfide_oxidation_by_iron:
    rate: sulfide_oxidation_by_iron_rate * iron_hydroxide * sulfide
  sulfide_oxidation_by_crystalline_iron:
    equation: 2 FeOOH + H2S + 4 H+ -> 2 Fe+2 + S + 4 H2O
    rate: sulfide_oxidation_by_crystalline_iron_rate * crystalline_iron * sulfide
    per: solid
  # The hydrogen that this sets free reduces sulfate at once.
  pyrite_from_sulfide:
    equation: FeS + 0.75 H2S + 0.25 SO4-2 + 0.5 H+ -> FeS2 + H2O
    rate: pyrite_from_sulfide_rate * iron_sulfide * sulfide * limit(sulfate, sulfate_limitation)
  # The iron of a grain is oxidised where it lies.
  iron_sulfide_oxidation:
    equation: FeS + 2.25 O2 + 2.5 H2O -> Fe(OH)3 + SO4-2 + 2 H+
  pyrite_oxidation:
    equation: FeS2 + 3.75 O2 + 3.5 H2O -> Fe(OH)3 + 2 SO4-2 + 4 H+
  iron_adsorption:
    equation: iron + 2 H2O <-> adsorbed_iron + 2 H+
    rate: iron_exchange_rate * (iron_partition * grain_density * iron - adsorbed_iron)
    per: solid
  adsorbed_iron_oxidation:
    equation: adsorbed_iron + 0.25 O2 + 0.5 H2O -> Fe(OH)3
    rate: adsorbed_iron_oxidation_rate * adsorbed_iron * oxygen
    per: solid

  # Oxide that animals mix down is reduced and sets its phosphate free at depth, where part of it is fixed for good.
  # So a bed buries phosphorus only while oxygen keeps its animals alive and its iron cycling.
  phosphorus_fixation:
    equation: phosphate -> mineral_phosphorus
    rate: phosphorus_fixation_ratio * microbial_iron_reduction * limit(phosphate, phosphorus_fixation_limitation)
    per: solid
  # Aerobic bacteria store polyphosphate, which turns into apatite if it is buried before it is used again.
  phosphorus_storage:
    each: *fractions
    equation: "{each}_phosphorus -> mineral_phosphorus + H+"
    rate: "{each}_phosphorus_factor * {each}_storage * {each}_phosphorus"
    per: solid
  phosphorus_mineralisation:
    rate: "{each}_phosphorus_factor * ({each}_turnover - {each}_storage) * {each}_phosphorus"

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
  aragonite_precipitation:
    equation: Ca+2 + CO2 + H2O -> aragonite + 2 H+
    rate: aragonite_precipitation_rate * max(aragonite_saturation - 1, 0)**2
    per: pore_water

  ebullition:
    equation: methane -> methane_bubbles
    rate: ebullition_rate * methane_excess * limit(methane_excess, 0.1 * methane_saturation)
    per: pore_water

cautions:
  fresh_water:
    when: 0.5 - salinity
    say: >
      mud is made for the sea. In fresh water it binds phosphorus for ever, hardly bubbles and has too high a pH;
      use 'model: mud2'

parameter_sets: null
