# A beam enters three layers of different materials, one of which also emits.
name: source-beam
title: The source-beam benchmark

problem:
  domain: [0, 3]
  final_time: 2.5
  regions:
    - {x: [0, 2], sigma_a: 1}
    - {x: [1, 2], sigma_s: 2}
    - {x: [2, 3], sigma_s: 10}
    - {x: [1, 1.5], source: 0.5}
  initial: vacuum
  boundary:
    # No rule here resolves this beam, so the run warns. Scaling keeps its density right.
    left: {inflow: "exp(-1e5 * (mu - 1)^2)", density: 1}
    right: vacuum

model: M3
scheme: {cells: 300}
output: {times: [1, 2.5]}
sweep: {model: [M3, MM2, P49]}

tables:
  - name: source-beam
    title: Source beam
    caption: The mass at t = 2.5 and where it came from.
    columns: [model, steps, mass, {field: mass_balance.inflow, label: inflow}, emitted, absorbed, {field: defect, digits: 1}]

figures:
  - name: source-beam
    title: Source beam
    caption: The density in the source-beam problem, on 300 cells.
    panels:
      - title: t = 1
        x: &x {field: x, range: [0, 3]}
        y: &y {field: u0, label: density u₀}
        curves:
          - {data: solution, where: {model: [M3, MM2], t: 1}, label: "{model}"}
          - {data: solution, where: {family: P, t: 1}, label: "{model}", style: reference}
      - title: t = 2.5
        x: *x
        y: *y
        curves:
          - {data: solution, where: {model: [M3, MM2], t: 2.5}, label: "{model}"}
          - {data: solution, where: {family: P, t: 2.5}, label: "{model}", style: reference}

claims:
  - {says: The source emits 0.5 × 2 × 0.5 × 2.5, field: emitted, equals: 1.25, absolute: 1e-12, threshold: ours}
  - {says: Mass balances, field: defect, equals: 0, absolute: 1e-12, threshold: ours}
