# Which model buys the most accuracy, for its moments and for its time?
name: model-convergence
title: The error of every family against the number of moments and the time taken

model: M1
scheme: {cells: 120}
timed: true
sweep:
  model: [
    M2, M4, M8, M16, M32, MM1, MM2, MM4, MM8, MM14, K1, K2, K4, K8,
    HFM4, HFM8, HFM16, HFM32, HFM64, PMM4, PMM8, PMM16, PMM32, PMM64,
    P3, P7, P15, P31, P63, FP3, FP7, FP15, FP31, FP63, S4, S8, S16, S32, S64,
    HFP4, HFP8, HFP16, HFP32, HFP64, PMP4, PMP8, PMP16, PMP32, PMP64,
  ]
variants:
  plane-source:
    set:
      problem:
        domain: [-1.2, 1.2]
        final_time: 0.8
        sigma_s: 1
        pulses: [{x: 0, strength: 1}]
        kinetic: ganapol
  source-beam:
    set:
      scheme.cells: 60
      problem:
        domain: [0, 3]
        final_time: 2.5
        regions:
          - {x: [0, 2], sigma_a: 1}
          - {x: [1, 2], sigma_s: 2}
          - {x: [2, 3], sigma_s: 10}
          - {x: [1, 1.5], source: 0.5}
        # Collimated, so that no model depends on how its rule samples the beam.
        boundary: {left: {beam: {mu: 1, current: 1}}}
        kinetic: ordinates

tables:
  - name: model-convergence
    title: All families
    caption: The relative L¹ error of the density against the kinetic solution, on one thread. The plane source has 120 cells and the source beam 60. The reference for the source beam is known to about 1.4e-4.
    columns: [model, moments, variant, {field: relative_l1, label: error, digits: 3}, {field: seconds, digits: 2}]
    pivot: {rows: [model, moments], across: variant}

figures:
  - name: model-convergence
    title: All families
    caption: The relative L¹ error of the density against the kinetic solution, on one thread. The plane source has 120 cells and the source beam 60. The reference for the source beam is known to about 1.4e-4.
    panels:
      - title: Plane source
        x: &moments {field: moments, label: moments, log: true}
        y: &error {field: relative_l1, label: relative L¹ error in u₀, log: true}
        curves: &plane-source
          - {where: {variant: plane-source}, by: [family], label: "{family}"}
      - title: Plane source
        x: &seconds {field: seconds, label: time taken (s), log: true}
        y: *error
        curves: *plane-source
      - title: Source beam
        x: *moments
        y: *error
        curves: &source-beam
          - {where: {variant: source-beam}, by: [family], label: "{family}"}
      - title: Source beam
        x: *seconds
        y: *error
        curves: *source-beam

claims:
  - {says: M improves with its order, field: relative_l1, where: {variant: plane-source, family: M}, trend: falling, threshold: ours}
  - {says: MM improves with its order, field: relative_l1, where: {variant: plane-source, family: MM}, trend: falling, threshold: ours}
  - {says: K improves with its order, field: relative_l1, where: {variant: plane-source, family: K}, trend: falling, threshold: ours}
  - {says: HFM improves with its order, field: relative_l1, where: {variant: plane-source, family: HFM}, trend: falling, threshold: ours}
  - {says: PMM improves with its order, field: relative_l1, where: {variant: plane-source, family: PMM}, trend: falling, threshold: ours}
  - {says: P improves with its order, field: relative_l1, where: {variant: plane-source, family: P}, trend: falling, threshold: ours}
  - {says: FP improves with its order, field: relative_l1, where: {variant: plane-source, family: FP}, trend: falling, threshold: ours}
  - {says: S improves with its order, field: relative_l1, where: {variant: plane-source, family: S}, trend: falling, threshold: ours}
  - {says: HFP improves with its order, field: relative_l1, where: {variant: plane-source, family: HFP}, trend: falling, threshold: ours}
  - {says: PMP improves with its order, field: relative_l1, where: {variant: plane-source, family: PMP}, trend: falling, threshold: ours}
  - {says: The filter cuts P7's error at least threefold, field: relative_l1, where: {model: FP7}, over: {model: P7}, at_most: 1/3, threshold: ours}
