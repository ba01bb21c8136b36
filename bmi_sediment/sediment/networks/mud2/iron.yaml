# Microbes reduce fresh iron hydroxide. Sulfide reduces it too, and far more slowly the crystalline oxides.

species:
  iron:
    phase: solute
    formula: Fe+2
    meaning: dissolved iron(II)
    diffusivity: (3.31 + 0.150 * temperature) * diffusion
    irrigation: metal_irrigation_factor
  iron_hydroxide: {phase: solid, formula: Fe(OH)3}
  crystalline_iron: {phase: solid, formula: FeOOH, bmi_name: iron~crystalline, meaning: crystalline iron oxide}
  # Iron displaces protons as it sorbs. Without that, the zone of iron reduction would reach pH 8.4.
  adsorbed_iron: {phase: solid, formula: Fe(OH)2, bmi_name: iron~adsorbed, meaning: adsorbed iron(II)}

deposition:
  iron_hydroxide:
    default: {law: iron_hydroxide_content * grain_rain}
    in_accretion: iron_hydroxide_content * dry_density
    into: {iron_hydroxide: 1}
  crystalline_iron:
    bmi_name: iron~crystalline
    default: {law: crystalline_iron_content * grain_rain}
    in_accretion: crystalline_iron_content * dry_density
    into: {crystalline_iron: 1}

parameters:
  # What is neither hydroxide nor crystalline oxide is in silicates, and takes no part.
  iron_content: {value: 35, unit: mg/g, of: iron_hydroxide, source: assumed, meaning: "all iron in the grains, as a core shows it"}
  marine_hydroxide_share: {value: 0.129, unit: 1, max: 1, source: fitted, meaning: share of that which settles as fresh hydroxide in the sea}
  lake_hydroxide_share: {value: 0.125, unit: 1, max: 1, source: fitted, meaning: the same in fresh water}
  crystalline_iron_share: {value: 0.35, unit: 1, max: 1, source: assumed, meaning: share that settles as crystalline oxide}
  iron_hydroxide_content:
    value: {law: (marine_hydroxide_share * (1 - freshness) + lake_hydroxide_share * freshness) * iron_content / grain_density}
    unit: umol g-1
    source: by definition
    meaning: fresh iron oxide in the settling grains until its rain is given
  crystalline_iron_content:
    value: {law: crystalline_iron_share * iron_content / grain_density}
    unit: umol g-1
    source: by definition
    meaning: crystalline iron oxide in the settling grains until its rain is given

  metal_irrigation_factor: {value: 0.0268, unit: 1, source: fitted, meaning: share of irrigation that acts on iron and manganese}
  iron_hydroxide_limitation: {value: 265, unit: umol/g, of: iron_hydroxide, strict: true, source: fitted, meaning: half-saturation of its pathway}
  iron_hydroxide_inhibition: {value: {law: iron_hydroxide_limitation}, unit: umol/g, of: iron_hydroxide, strict: true, source: RADI, meaning: halves the later pathways}
  sulfide_oxidation_by_iron_rate: {value: 425, unit: mM-1 yr-1, source: fitted, meaning: second order in iron hydroxide and total sulfide}
  sulfide_oxidation_by_crystalline_iron_rate: {value: 0.0318, unit: mM-1 yr-1, source: fitted, meaning: second order in crystalline iron and total sulfide}
  iron_oxidation_rate: {value: 1.6e7, unit: mM-1 yr-1, source: Fossing et al. 2004, meaning: second order in iron and oxygen}
  iron_oxidation_by_nitrate_rate: {value: 100, unit: mM-1 yr-1, source: Dale et al. 2015, meaning: second order in iron and nitrate}
  iron_partition: {value: 500, unit: mL g-1, source: Fossing et al. 2004, meaning: partition coefficient of iron(II)}
  iron_exchange_rate: {value: 1, unit: h-1, source: assumed, meaning: approach of adsorbed iron to equilibrium}
  adsorbed_iron_oxidation_rate: {value: 5e3, unit: mM-1 yr-1, source: SedTrace, meaning: second order in adsorbed iron and oxygen}

reactions:
  iron_reduction:
    each: [labile, refractory, inert]
    equation: "{each}_carbon + 4 Fe(OH)3 + 8 H+ -> CO2 + 4 Fe+2 + 11 H2O"
    rate: "{each}_anaerobic_decay * iron_pathway"
    per: solid
  sulfide_oxidation_by_iron:
    equation: 2 Fe(OH)3 + H2S + 4 CO2 -> 2 Fe+2 + S + 4 HCO3- + 2 H2O
    rate: sulfide_oxidation_by_iron_rate * iron_hydroxide * sulfide
    per: solid
  sulfide_oxidation_by_crystalline_iron:
    equation: 2 FeOOH + H2S + 4 H+ -> 2 Fe+2 + S + 4 H2O
    rate: sulfide_oxidation_by_crystalline_iron_rate * crystalline_iron * sulfide
    per: solid
  iron_oxidation:
    equation: Fe+2 + 0.25 O2 + 2 HCO3- + 0.5 H2O -> Fe(OH)3 + 2 CO2
    rate: iron_oxidation_rate * iron * oxygen
    per: pore_water
  iron_oxidation_by_nitrate:
    equation: Fe+2 + 0.2 NO3- + 2.4 H2O -> Fe(OH)3 + 0.1 N2 + 1.8 H+
    rate: iron_oxidation_by_nitrate_rate * iron * nitrate
    per: pore_water
  iron_adsorption:
    equation: iron + 2 H2O <-> adsorbed_iron + 2 H+
    rate: iron_exchange_rate * (iron_partition * grain_density * iron - adsorbed_iron)
    per: solid
  adsorbed_iron_oxidation:
    equation: adsorbed_iron + 0.25 O2 + 0.5 H2O -> Fe(OH)3
    rate: adsorbed_iron_oxidation_rate * adsorbed_iron * oxygen
    per: solid
