# An add-on, as in `model: [mud2, alum]`. Alum settles as aluminium hydroxide, which holds phosphate with or
# without oxygen. It loses most of its unused capacity as it crystallises, but keeps what it has bound.

species:
  alum: {phase: solid, formula: Al(OH)3, meaning: fresh aluminium hydroxide}
  aged_alum: {phase: solid, formula: Al(OH)3, meaning: aged aluminium hydroxide}
  alum_phosphate: {phase: solid, formula: H2PO4-, meaning: phosphate on aluminium hydroxide}

deposition:
  alum: {into: {alum: 1}}

parameters:
  aged_alum_capacity: {value: 0.079, unit: 1, source: "Rydin et al. 2000: 11 g of Al for 1 g of P", meaning: most mol P that a mol of aged alum binds}
  fresh_alum_factor: {value: 4, unit: 1, min: 1, source: de Vicente et al. 2008, meaning: capacity of fresh alum over that of aged}
  alum_ageing_rate: {value: 0.033, unit: d-1, source: "de Vicente et al. 2008: done in 90 days", meaning: turn of fresh alum into aged}
  alum_binding_rate: {value: 0.1, unit: d-1, source: assumed, meaning: filling of the free capacity in much phosphate}
  alum_half_saturation: {value: 30, unit: uM, of: phosphate, strict: true, source: assumed, meaning: phosphate that gives half of that rate}

terms:
  free_alum_capacity: max(aged_alum_capacity * (fresh_alum_factor * alum + aged_alum) - alum_phosphate, 0)

reactions:
  alum_ageing:
    equation: alum -> aged_alum
    rate: alum_ageing_rate * alum
    per: solid
  alum_binding:
    equation: phosphate -> alum_phosphate
    rate: alum_binding_rate * free_alum_capacity * limit(phosphate, alum_half_saturation)
    per: solid
