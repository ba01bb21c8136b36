description: >
  Early diagenesis of C, N, P, O2, Mn, Fe, S and CH4: the Japanese bottom-sediment prediction model, after
  Wijsman et al. (2002) and Fossing et al. (2004).

species:
  # Diffusivities in pure water are Boudreau's (1997), as given in the R package marelac.
  # A formula is the form that carries no alkalinity.
  oxygen:
    phase: solute
    formula: O2
    diffusivity: (2.604 + 0.06383 * kelvin / pure_viscosity) * diffusion
    bottom_water: 250 mmol m-3
    debt: {sulfide: 0.5}
    standard_name: mole_concentration_of_dissolved_molecular_oxygen_in_sea_water
  nitrate:
    phase: solute
    formula: NO3-
    meaning: nitrate plus nitrite
    diffusivity: (9.50 + 0.388 * temperature) * diffusion
    bottom_water: 10 mmol m-3
    standard_name: mole_concentration_of_nitrate_and_nitrite_in_sea_water
  ammonium:
    phase: solute
    formula: NH4+
    diffusivity: (9.50 + 0.413 * temperature) * diffusion
    bottom_water: 1 mmol m-3
    standard_name: mole_concentration_of_ammonium_in_sea_water
  phosphate:
    phase: solute
    formula: H2PO4-
    diffusivity: (3.26 + 0.177 * temperature) * diffusion
    bottom_water: 0.5 mmol m-3
    standard_name: mole_concentration_of_phosphate_in_sea_water
  sulfate:
    phase: solute
    formula: SO4-2
    diffusivity: (4.88 + 0.232 * temperature) * diffusion
    bottom_water: {follows: salinity, ratio: sulfate_per_salinity}
  sulfide:
    phase: solute
    formula: H2S
    meaning: total sulfide
    diffusivity: (10.4 + 0.273 * temperature) * diffusion
    standard_name: mole_concentration_of_hydrogen_sulfide_in_sea_water
  methane:
    phase: solute
    formula: CH4
    diffusivity: 30470 * exp(-18360 / (8.314472 * kelvin)) * diffusion
  manganese:
    phase: solute
    formula: Mn+2
    meaning: dissolved manganese(II)
    diffusivity: (3.18 + 0.155 * temperature) * diffusion
  iron:
    phase: solute
    formula: Fe+2
    meaning: dissolved iron(II)
    diffusivity: (3.31 + 0.150 * temperature) * diffusion
  inorganic_carbon:
    phase: solute
    formula: CO2
    meaning: dissolved inorganic carbon
    bmi_name: carbon~inorganic
    diffusivity: &bicarbonate (5.06 + 0.275 * temperature) * diffusion
    bottom_water: 2100 mmol m-3
    standard_name: mole_concentration_of_dissolved_inorganic_carbon_in_sea_water
  alkalinity:
    phase: solute
    meaning: total alkalinity
    diffusivity: *bicarbonate
    bottom_water: 2300 mmol m-3
    standard_name: sea_water_alkalinity_expressed_as_mole_equivalent
  "{each}_carbon": {each: &fractions [labile, refractory, inert], phase: solid, formula: CH2O, meaning: "{each} organic carbon"}
  "{each}_nitrogen": {each: *fractions, phase: solid, formula: NH3, meaning: "{each} organic nitrogen"}
  "{each}_phosphorus": {each: *fractions, phase: solid, formula: H3PO4, meaning: "{each} organic phosphorus"}
  manganese_oxide: {phase: solid, formula: MnO2}
  iron_hydroxide: {phase: solid, formula: Fe(OH)3}
  iron_sulfide: {phase: solid, formula: FeS}
  pyrite: {phase: solid, formula: FeS2}
  elemental_sulfur: {phase: solid, formula: S, bmi_name: sulfur~elemental}
  adsorbed_ammonium: {phase: solid, formula: NH4+, bmi_name: ammonium~adsorbed}
  adsorbed_phosphate: {phase: solid, formula: H2PO4-, bmi_name: phosphate~adsorbed}
  dinitrogen: {phase: gas, formula: N2}
  dihydrogen: {phase: gas, formula: H2}

deposition:
  organic_carbon:
    bmi_name: carbon~organic
    default: 20 mmol m-2 d-1
    into: {labile_carbon: labile_share, refractory_carbon: refractory_share, inert_carbon: inert_share}
  organic_nitrogen:
    bmi_name: nitrogen~organic
    default: {follows: organic_carbon, ratio: nitrogen_to_carbon}
    into: {labile_nitrogen: labile_share, refractory_nitrogen: refractory_share, inert_nitrogen: inert_share}
  organic_phosphorus:
    bmi_name: phosphorus~organic
    default: {follows: organic_carbon, ratio: phosphorus_to_carbon}
    into: {labile_phosphorus: labile_share, refractory_phosphorus: refractory_share, inert_phosphorus: inert_share}
  manganese_oxide: {default: 0.03 mmol m-2 d-1, into: {manganese_oxide: 1}}
  iron_hydroxide: {default: 0.5 mmol m-2 d-1, into: {iron_hydroxide: 1}}
  iron_sulfide: {into: {iron_sulfide: 1}}
  pyrite: {into: {pyrite: 1}}
  elemental_sulfur: {bmi_name: sulfur~elemental, into: {elemental_sulfur: 1}}

parameters:
  labile_share: {value: 0.42, unit: 1, max: 1, source: Fossing et al. 2004, meaning: share of the organic rain that is labile}
  inert_share: {value: 0.08, unit: 1, max: 1, source: Fossing et al. 2004, meaning: share that is inert; the rest is refractory}
  nitrogen_to_carbon: {value: 0.151, unit: 1, source: Redfield ratio, meaning: mol N per mol C in the rain until nitrogen is given}
  phosphorus_to_carbon: {value: 0.00943, unit: 1, source: Redfield ratio, meaning: mol P per mol C in the rain until phosphorus is given}
  sulfate_per_salinity: {value: 0.8, unit: mM, source: 28 mM at salinity 35, meaning: bottom-water sulfate per unit of salinity until sulfate is given}

  # Wijsman's 27.5 and 1.1 yr-1 are taken to hold at 20 degC, so they are divided by 4.
  labile_carbon_decay: {value: 6.875, unit: yr-1, source: Wijsman et al. 2002, meaning: oxic decay of labile carbon at 0 degC}
  refractory_carbon_decay: {value: 0.275, unit: yr-1, source: Wijsman et al. 2002, meaning: oxic decay of refractory carbon at 0 degC}
  inert_carbon_decay: {value: 0, unit: yr-1, source: assumed, meaning: oxic decay of inert carbon at 0 degC}
  labile_nitrogen_factor: {value: 1, unit: 1, source: assumed, meaning: decay constant of labile nitrogen over that of its carbon}
  refractory_nitrogen_factor: {value: 1, unit: 1, source: assumed, meaning: decay constant of refractory nitrogen over that of its carbon}
  inert_nitrogen_factor: {value: 1, unit: 1, source: assumed, meaning: decay constant of inert nitrogen over that of its carbon}
  labile_phosphorus_factor: {value: 1, unit: 1, source: assumed, meaning: decay constant of labile phosphorus over that of its carbon}
  refractory_phosphorus_factor: {value: 1, unit: 1, source: assumed, meaning: decay constant of refractory phosphorus over that of its carbon}
  inert_phosphorus_factor: {value: 1, unit: 1, source: assumed, meaning: decay constant of inert phosphorus over that of its carbon}
  anaerobic_factor: {value: 0.1, unit: 1, max: 1, source: assumed, meaning: anaerobic over oxic decay of refractory and inert matter}
  temperature_coefficient: {value: 0.06931471805599453, unit: degC-1, source: assumed, meaning: alpha in exp(alpha T); ln 2 / 10}
  ammonium_share: {value: 0.2, unit: 1, max: 1, source: the original model, meaning: share of reduced nitrate that becomes ammonium}

  oxygen_limitation: {value: 3.1, unit: uM, of: oxygen, strict: true, source: Wijsman et al. 2002, meaning: half-saturation of its pathway}
  oxygen_inhibition: {value: 8, unit: uM, of: oxygen, strict: true, source: Wijsman et al. 2002, meaning: halves the later pathways}
  nitrate_limitation: {value: 30, unit: uM, of: nitrate, strict: true, source: Wijsman et al. 2002, meaning: half-saturation of its pathway}
  nitrate_inhibition: {value: 10, unit: uM, of: nitrate, strict: true, source: Wijsman et al. 2002, meaning: halves the later pathways}
  manganese_oxide_limitation: {value: 5000, unit: mmol m-3, of: manganese_oxide, strict: true, source: Wijsman et al. 2002, meaning: half-saturation of its pathway per volume of solid}
  manganese_oxide_inhibition: {value: 5000, unit: mmol m-3, of: manganese_oxide, strict: true, source: Wijsman et al. 2002, meaning: halves the later pathways; per volume of solid}
  iron_hydroxide_limitation: {value: 12500, unit: mmol m-3, of: iron_hydroxide, strict: true, source: Wijsman et al. 2002, meaning: half-saturation of its pathway per volume of solid}
  iron_hydroxide_inhibition: {value: 12500, unit: mmol m-3, of: iron_hydroxide, strict: true, source: Wijsman et al. 2002, meaning: halves the later pathways; per volume of solid}
  sulfate_limitation: {value: 1620, unit: uM, of: sulfate, strict: true, source: Wijsman et al. 2002, meaning: half-saturation of its pathway}
  sulfate_inhibition: {value: 1000, unit: uM, of: sulfate, strict: true, source: Wijsman et al. 2002, meaning: halves the later pathways}

  nitrification_rate: {value: 0.01, unit: h-1, source: the original model, meaning: nitrification at 0 degC with ample oxygen}
  nitrification_limitation: {value: 0.032, unit: mg/L, of: oxygen, strict: true, source: the original model, meaning: oxygen half-saturation of nitrification}
  manganese_oxidation_rate: {value: 4.7e5, unit: mM-1 yr-1, source: Fossing et al. 2004, meaning: second order in manganese and oxygen}
  iron_oxidation_rate: {value: 1.6e7, unit: mM-1 yr-1, source: Fossing et al. 2004, meaning: second order in iron and oxygen}
  sulfide_oxidation_rate: {value: 1.6e6, unit: mM-1 yr-1, source: Fossing et al. 2004, meaning: second order in sulfide and oxygen}
  iron_sulfide_oxidation_rate: {value: 1.9e4, unit: mM-1 yr-1, source: Fossing et al. 2004, meaning: second order in iron sulfide and oxygen}
  pyrite_oxidation_rate: {value: 505, unit: mM-1 yr-1, source: Fossing et al. 2004, meaning: second order in pyrite and oxygen}
  methane_oxidation_rate: {value: 1e7, unit: mM-1 yr-1, source: Wijsman et al. 2002, meaning: second order in methane and oxygen}
  iron_oxidation_by_manganese_rate: {value: 536, unit: mM-1 yr-1, source: Fossing et al. 2004, meaning: second order in manganese oxide and iron}
  sulfide_oxidation_by_manganese_rate: {value: 95, unit: mM-1 yr-1, source: Fossing et al. 2004, meaning: second order in manganese oxide and sulfide}
  sulfide_oxidation_by_iron_rate: {value: 631, unit: mM-1 yr-1, source: Fossing et al. 2004, meaning: second order in iron hydroxide and hydrogen sulfide}
  methane_oxidation_by_sulfate_rate: {value: 10, unit: mM-1 yr-1, source: Wijsman et al. 2002, meaning: second order in methane and sulfate}
  pyrite_from_sulfide_rate: {value: 0.3, unit: mM-1 yr-1, source: SedTrace, meaning: second order in iron sulfide and hydrogen sulfide}
  pyrite_from_sulfur_rate: {value: 0.095, unit: mM-1 yr-1, source: Fossing et al. 2004, meaning: second order in iron sulfide and elemental sulfur}
  sulfur_disproportionation_rate: {value: 22, unit: yr-1, source: Fossing et al. 2004, meaning: first order in elemental sulfur}
  sulfur_disproportionation_inhibition: {value: 10, unit: uM, of: sulfide, strict: true, source: Fossing et al. 2004, meaning: sulfide that halves it}
  iron_sulfide_solubility: {value: 6.31, unit: mM, strict: true, source: Wijsman et al. 2002, meaning: K in the saturation (Fe x HS / H / K)}
  iron_sulfide_precipitation_rate: {value: 1e4, unit: umol cm-3 yr-1, source: van de Velde et al. 2020, meaning: per volume of solid and unit of oversaturation}
  iron_sulfide_onset: {value: 0.1, unit: 1, strict: true, source: assumed, meaning: oversaturation over which precipitation sets in smoothly}
  iron_sulfide_dissolution_rate: {value: 3, unit: yr-1, source: van de Velde et al. 2020, meaning: per unit of undersaturation}
  pH: {value: 7.5, unit: 1, min: 2, max: 12, source: assumed, meaning: pore-water pH}

  ammonium_exchange_rate: {value: 1, unit: h-1, source: assumed, meaning: approach of adsorbed ammonium to equilibrium}
  ammonium_partition_ratio: {value: 1.27, unit: 1, source: the original model, meaning: adsorbed over dissolved ammonium in a bulk volume}
  ammonium_partition_offset: {value: 0.03, unit: mL g-1, source: the original model, meaning: added to ammonium's partition coefficient}
  phosphate_exchange_rate: {value: 1, unit: d-1, source: assumed, meaning: approach of adsorbed phosphate to equilibrium}
  phosphate_partition: {value: 2, unit: mL g-1, source: Fossing et al. 2004, meaning: phosphate's partition coefficient without iron}
  phosphate_iron_affinity: {value: 5, unit: mM-1, source: assumed, meaning: mol P adsorbed per mol of iron hydroxide and unit of dissolved phosphate}

terms:
  kelvin: temperature + 273.15
  # In centipoise at 1 atm (Boudreau 1997). The polynomial turns negative in hot water, so it stops at 40 degC.
  mild: min(temperature, 40)
  pure_viscosity: 1.7910 - 1.5290e-4 * 1.013 + (6.0574e-6 * 1.013 - 6.144e-2) * mild + 1.4510e-3 * mild**2 - 1.6826e-5 * mild**3
  viscosity: pure_viscosity + salinity * (2.4727e-3 + 4.8429e-5 * mild - 4.7172e-6 * mild**2 + 7.5986e-8 * mild**3)
  diffusion: 1e-6 * unit("cm2 s-1") * pure_viscosity / viscosity
  warming: exp(temperature_coefficient * temperature)
  refractory_share: 1 - labile_share - inert_share

  # The share of decay that takes each pathway.
  past_oxygen: inhibit(oxygen, oxygen_inhibition)
  past_nitrate: past_oxygen * inhibit(nitrate, nitrate_inhibition)
  past_manganese: past_nitrate * inhibit(manganese_oxide, manganese_oxide_inhibition)
  past_iron: past_manganese * inhibit(iron_hydroxide, iron_hydroxide_inhibition)
  oxygen_weight: limit(oxygen, oxygen_limitation)
  nitrate_weight: past_oxygen * limit(nitrate, nitrate_limitation)
  manganese_weight: past_nitrate * limit(manganese_oxide, manganese_oxide_limitation)
  iron_weight: past_manganese * limit(iron_hydroxide, iron_hydroxide_limitation)
  sulfate_weight: past_iron * limit(sulfate, sulfate_limitation)
  methane_weight: past_iron * inhibit(sulfate, sulfate_inhibition)
  all_weights: oxygen_weight + nitrate_weight + manganese_weight + iron_weight + sulfate_weight + methane_weight
  "{each}_pathway":
    each: [oxygen, nitrate, manganese, iron, sulfate, methane]
    value: "{each}_weight / all_weights"
  ammonium_route: 8 * ammonium_share / (5 + 3 * ammonium_share)

  labile_anaerobic_factor: 1
  refractory_anaerobic_factor: anaerobic_factor
  inert_anaerobic_factor: anaerobic_factor
  "{each}_oxic_decay": {each: *fractions, value: "{each}_carbon_decay * warming * {each}_carbon"}
  "{each}_anaerobic_decay": {each: *fractions, value: "{each}_carbon_decay * warming * {each}_anaerobic_factor * {each}_carbon"}
  "{each}_turnover":
    each: *fractions
    value: "{each}_carbon_decay * warming * ({each}_anaerobic_factor + (1 - {each}_anaerobic_factor) * oxygen_pathway)"

  # The first dissociation constant of H2S (Millero et al. 1988), over the proton concentration.
  bisulfide_ratio: exp(225.838 - 13275.3 / kelvin - 34.6435 * log(kelvin) + 0.3449 * sqrt(salinity) - 0.0274 * salinity) * 10**pH
  hydrogen_sulfide: 1 / (1 + bisulfide_ratio) * sulfide
  saturation: bisulfide_ratio / (1 + bisulfide_ratio) * 10**pH / (unit("mol/L") * iron_sulfide_solubility) * iron * sulfide
  oversaturation: max(saturation - 1, 0)

  # Adsorbed (per volume of solid) over dissolved, at equilibrium.
  ammonium_sorption_ratio: ammonium_partition_ratio * porosity / (1 - porosity) + ammonium_partition_offset * grain_density
  phosphate_sorption_ratio: phosphate_partition * grain_density + phosphate_iron_affinity * iron_hydroxide

reactions:
  oxic_respiration:
    each: *fractions
    equation: "{each}_carbon + O2 -> CO2 + H2O"
    rate: "{each}_oxic_decay * oxygen_pathway"
    per: solid
  denitrification:
    each: *fractions
    equation: "{each}_carbon + 0.8 NO3- + 0.8 H+ -> CO2 + 0.4 N2 + 1.4 H2O"
    rate: "{each}_anaerobic_decay * ((1 - ammonium_route) * nitrate_pathway)"
    per: solid
  nitrate_ammonification:
    each: *fractions
    equation: "{each}_carbon + 0.5 NO3- + H+ -> CO2 + 0.5 NH4+ + 0.5 H2O"
    rate: "{each}_anaerobic_decay * (ammonium_route * nitrate_pathway)"
    per: solid
  manganese_reduction:
    each: *fractions
    equation: "{each}_carbon + 2 MnO2 + 4 H+ -> CO2 + 2 Mn+2 + 3 H2O"
    rate: "{each}_anaerobic_decay * manganese_pathway"
    per: solid
  iron_reduction:
    each: *fractions
    equation: "{each}_carbon + 4 Fe(OH)3 + 8 H+ -> CO2 + 4 Fe+2 + 11 H2O"
    rate: "{each}_anaerobic_decay * iron_pathway"
    per: solid
  sulfate_reduction:
    each: *fractions
    equation: "{each}_carbon + 0.5 SO4-2 + H+ -> CO2 + 0.5 H2S + H2O"
    rate: "{each}_anaerobic_decay * sulfate_pathway"
    per: solid
  methanogenesis:
    each: *fractions
    equation: "{each}_carbon -> 0.5 CO2 + 0.5 CH4"
    rate: "{each}_anaerobic_decay * methane_pathway"
    per: solid
  nitrogen_mineralisation:
    each: *fractions
    equation: "{each}_nitrogen + H+ -> NH4+"
    rate: "{each}_nitrogen_factor * {each}_turnover * {each}_nitrogen"
    per: solid
  phosphorus_mineralisation:
    each: *fractions
    equation: "{each}_phosphorus -> HPO4-2 + 2 H+"
    rate: "{each}_phosphorus_factor * {each}_turnover * {each}_phosphorus"
    per: solid

  nitrification:
    equation: NH4+ + 2 O2 + 2 HCO3- -> NO3- + 2 CO2 + 3 H2O
    rate: nitrification_rate * warming * ammonium * limit(oxygen, nitrification_limitation)
    per: pore_water
  manganese_oxidation:
    equation: Mn+2 + 0.5 O2 + 2 HCO3- -> MnO2 + 2 CO2 + H2O
    rate: manganese_oxidation_rate * manganese * oxygen
    per: pore_water
  iron_oxidation:
    equation: Fe+2 + 0.25 O2 + 2 HCO3- + 0.5 H2O -> Fe(OH)3 + 2 CO2
    rate: iron_oxidation_rate * iron * oxygen
    per: pore_water
  sulfide_oxidation:
    equation: H2S + 2 O2 + 2 HCO3- -> SO4-2 + 2 CO2 + 2 H2O
    rate: sulfide_oxidation_rate * sulfide * oxygen
    per: pore_water
  iron_sulfide_oxidation:
    equation: FeS + 2 O2 -> Fe+2 + SO4-2
    rate: iron_sulfide_oxidation_rate * iron_sulfide * oxygen
    per: solid
  pyrite_oxidation:
    equation: FeS2 + 3.5 O2 + H2O -> Fe+2 + 2 SO4-2 + 2 H+
    rate: pyrite_oxidation_rate * pyrite * oxygen
    per: solid
  methane_oxidation:
    equation: CH4 + 2 O2 -> CO2 + 2 H2O
    rate: methane_oxidation_rate * methane * oxygen
    per: pore_water
  iron_oxidation_by_manganese:
    equation: MnO2 + 2 Fe+2 + 2 HCO3- + 2 H2O -> Mn+2 + 2 Fe(OH)3 + 2 CO2
    rate: iron_oxidation_by_manganese_rate * manganese_oxide * iron
    per: solid
  sulfide_oxidation_by_manganese:
    equation: MnO2 + H2S + 2 CO2 -> Mn+2 + S + 2 HCO3-
    rate: sulfide_oxidation_by_manganese_rate * manganese_oxide * sulfide
    per: solid
  sulfide_oxidation_by_iron:
    equation: 2 Fe(OH)3 + H2S + 4 CO2 -> 2 Fe+2 + S + 4 HCO3- + 2 H2O
    rate: sulfide_oxidation_by_iron_rate * iron_hydroxide * hydrogen_sulfide
    per: solid
  methane_oxidation_by_sulfate:
    equation: CH4 + SO4-2 + CO2 -> 2 HCO3- + H2S
    rate: methane_oxidation_by_sulfate_rate * methane * sulfate
    per: pore_water
  pyrite_from_sulfide:
    equation: FeS + H2S -> FeS2 + H2
    rate: pyrite_from_sulfide_rate * iron_sulfide * hydrogen_sulfide
    per: solid
  pyrite_from_sulfur:
    equation: FeS + S -> FeS2
    rate: pyrite_from_sulfur_rate * iron_sulfide * elemental_sulfur
    per: solid
  iron_sulfide_precipitation:
    equation: Fe+2 + HS- + HCO3- <-> FeS + CO2 + H2O
    rate: iron_sulfide_precipitation_rate * oversaturation * limit(oversaturation, iron_sulfide_onset) - iron_sulfide_dissolution_rate * iron_sulfide * max(1 - saturation, 0)
    per: solid
  sulfur_disproportionation:
    equation: S + H2O -> 0.75 H2S + 0.25 SO4-2 + 0.5 H+
    rate: sulfur_disproportionation_rate * elemental_sulfur * inhibit(sulfide, sulfur_disproportionation_inhibition)
    per: solid

  ammonium_adsorption:
    equation: ammonium <-> adsorbed_ammonium
    rate: ammonium_exchange_rate * (ammonium_sorption_ratio * ammonium - adsorbed_ammonium)
    per: solid
  phosphate_adsorption:
    equation: phosphate <-> adsorbed_phosphate
    rate: phosphate_exchange_rate * (phosphate_sorption_ratio * phosphate - adsorbed_phosphate)
    per: solid

parameter_sets:
  field:
    source: >
      Fitted to the nitrate and ammonium fluxes of 70 stations in the compilation of Stolpovsky et al. (2015),
      within bounds and drawn to plausible values; see docs/field-data.md.
    values:
      nitrification_rate: 6.9 d-1
      nitrate_limitation: 2.7 uM
      oxygen_inhibition: 20 uM
      ammonium_share: 0.032
      nitrogen_to_carbon: 0.11
      labile_share: 0.64
      labile_carbon_decay: 39 yr-1
