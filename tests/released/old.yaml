# results/ beside this file was written by release 0.1.0 from this spec. Never regenerate it.
name: old
problem:
  domain: [0, 1]
  final_time: 0.1
  boundary: periodic
  initial: 2 + sin(2*pi*x)
  exact: 2 + sin(2*pi*(x - mu*t))
model: M2
scheme: {cells: 4}
sweep: {scheme.cells: [4, 8]}
tables:
  - {name: old, columns: [cells, {field: l1, digits: 9}, l1_order, slope_limiter]}
claims:
  - {says: The mass stays, field: mass, equals: 4, relative: 1e-12}
