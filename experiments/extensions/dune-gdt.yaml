# An independent code's first-order scheme, rebuilt from this solver's options.
name: dune-gdt
title: Cross-check against the values in dune-gdt's tests

problem:
  domain: [-1.2, 1.2]
  final_time: 0.25
  sigma_s: 1
  initial: vacuum
  pulses: [{x: 0, strength: 1}]
  boundary: vacuum

model: M7
scheme:
  preset: paper
  cells: 240
  degree: 0
  angular_nodes: 58
  flux: kinetic
  collisions: split
  time_stepper: ssp2
  time_step: 0.0049
variants:
  P7: {set: {model: P7}}
  M7:
  M7-bose-einstein: {set: {entropy: bose-einstein}}
  HFP8: {set: {model: HFP8}}
  PMP8: {set: {model: PMP8}}
  # Nine nodes on each interval. An odd number leaves the middle one uncut at μ = 0, as dune-gdt does.
  HFM8: {set: {model: HFM8, scheme.angular_nodes: 63}}
  PMM8: {set: {model: PMM8, scheme.angular_nodes: 36}}

tables:
  - name: dune-gdt
    title: Cross-check against dune-gdt
    caption: Norms of the density at t = 0.25 in the plane-source problem.
    columns:
      - {field: variant, label: model}
      - {field: l2, label: √(Σ u₀² Δx), digits: 11}
      - {field: peak, label: largest u₀, digits: 11}
figures: []

comparisons:
  - table: dune-gdt
    published: ../published/dune-gdt.csv
    keys: [variant]
    rules: [{absolute: 1e-6}]
