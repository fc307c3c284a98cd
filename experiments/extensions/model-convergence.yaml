# Which model buys the most accuracy on the plane source?
name: model-convergence
title: The plane-source error against the number of moments and the time taken

problem:
  domain: [-1.2, 1.2]
  final_time: 0.8
  sigma_s: 1
  initial: vacuum
  pulses: [{x: 0, strength: 1}]
  boundary: vacuum
  kinetic: ganapol

model: M1
scheme: {cells: 300}
timed: true
sweep:
  model: [M1, M2, M4, M6, M8, M10, M12, MM1, MM2, MM3, MM4, MM5, MM6, P1, P2, P4, P6, P8, P12, P16, P24, P32]

tables:
  - name: model-convergence
    title: Convergence in N
    caption: The relative L¹ error against Ganapol's solution at t = 0.8, on 300 cells and one thread.
    columns: [model, moments, {field: relative_l1, label: relative L¹ error, digits: 3}, {field: seconds, digits: 2}]

figures:
  - name: model-convergence
    title: Convergence in N
    caption: The plane-source error against Ganapol's solution at t = 0.8, on 300 cells and one thread.
    panels:
      - x: {field: moments, label: moments, log: true}
        y: &y {field: relative_l1, label: relative L¹ error in u₀, log: true}
        curves: &curves
          - {by: [family], label: "{family}"}
      - x: {field: seconds, label: time taken (s), log: true}
        y: *y
        curves: *curves

claims:
  - {says: The error of M falls with N, field: relative_l1, where: {family: M}, trend: falling, threshold: ours}
  - {says: The error of MM falls with N, field: relative_l1, where: {family: MM}, trend: falling, threshold: ours}
  - {says: The error of P falls with N, field: relative_l1, where: {family: P}, trend: falling, threshold: ours}
