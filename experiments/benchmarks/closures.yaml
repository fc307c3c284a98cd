# How each closure fares against the kinetic solution.
name: closures
title: The closures on four benchmarks

problem: {domain: [0, 1], final_time: steady, kinetic: ordinates}
model: M1
scheme: {cells: 80}
sweep:
  model: [M1, M2, M4, MM1, MM2, K2, HFM4, PMM4, P1, P3, P7, FP7, HFP8, PMP8, S8, S16]

variants:
  van-de-Hulst:
    set:
      problem.domain: [0, 2]
      problem.sigma_s: 0.9
      problem.sigma_a: 0.1
      problem.kernel: {henyey_greenstein: 0.75}
      problem.boundary: {left: {beam: {mu: 1, current: 1}}}
  two-layers:
    set:
      problem.domain: [0, 3]
      problem.boundary: {left: 1}
      problem.regions: [{x: [0, 1], sigma_s: 0.8, sigma_a: 0.2}, {x: [1, 3], sigma_s: 0.95, sigma_a: 0.05}]
  Reed:
    # Without K2, which does not settle here.
    sweep: {model: [M1, M2, M4, MM1, MM2, HFM4, PMM4, P1, P3, P7, FP7, HFP8, PMP8, S8, S16]}
    set:
      # Equal cells miss the layer behind the thick absorber.
      scheme.grading: 10
      problem.domain: [0, 8]
      problem.boundary: {left: reflecting, right: vacuum}
      problem.regions:
        - {x: [0, 2], sigma_a: 50, source: 25}
        - {x: [2, 3], sigma_a: 5}
        - {x: [5, 6], sigma_a: 0.1, sigma_s: 0.9, source: 0.5}
        - {x: [6, 8], sigma_a: 0.1, sigma_s: 0.9}
  Ganapol:
    set:
      problem.domain: [-1.25, 1.25]
      problem.final_time: 1
      problem.sigma_s: 1
      problem.pulses: [{x: 0, strength: 0.5}]
      scheme.accuracy: 1e-3

tables:
  - name: closures
    title: The closures on four benchmarks
    caption: The relative L¹ error of the density on 80 cells, with the default scheme. Reed's cells are graded.
    columns: [variant, model, moments, {field: relative_l1, label: error, digits: 2}]
    pivot: {rows: [model, moments], across: variant}

figures:
  - name: closures
    title: The closures on four benchmarks
    caption: The density of three closures with four or five moments, and the kinetic solution.
    panels:
      - title: van de Hulst
        x: {field: x}
        y: {field: u0, label: density u₀}
        curves:
          - {data: solution, where: {variant: van-de-Hulst, model: [M4, MM2, P3]}, label: "{model}"}
          - {data: kinetic, where: {variant: van-de-Hulst, model: P3}, style: reference, label: kinetic}
      - title: two layers
        x: {field: x}
        y: {field: u0, label: density u₀}
        curves:
          - {data: solution, where: {variant: two-layers, model: [M4, MM2, P3]}, label: "{model}"}
          - {data: kinetic, where: {variant: two-layers, model: P3}, style: reference, label: kinetic}
      - title: Reed
        x: {field: x}
        y: {field: u0, label: density u₀}
        curves:
          - {data: solution, where: {variant: Reed, model: [M4, MM2, P3]}, label: "{model}"}
          - {data: kinetic, where: {variant: Reed, model: P3}, style: reference, label: kinetic}
      - title: Ganapol
        x: {field: x}
        y: {field: u0, label: density u₀}
        curves:
          - {data: solution, where: {variant: Ganapol, model: [M4, MM2, P3]}, label: "{model}"}
          - {data: kinetic, where: {variant: Ganapol, model: P3}, style: reference, label: kinetic}
