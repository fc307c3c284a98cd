# Section 4.2: an isotropic pulse spreads through a scattering vacuum.
name: plane-source
title: The plane source (Figures 4 and 5)
kind: simulation

constants: {vacuum: 0.5e-8}
problem:
  domain: [-1.2, 1.2]
  final_time: 1
  sigma_a: 0
  sigma_s: 1
  initial: vacuum
  pulses: [{x: 0, strength: 1}]
  boundary: {left: vacuum, right: vacuum}
  kinetic: ganapol

model: M3
scheme:
  preset: paper
  cells: 300
  restart_iterations: 500    # not in the paper: a second attempt before regularizing
  mean_margin: 1e-10         # not in the paper: keeps cell means inside the realizable set
output: {times: [0.8, 1], theta: true, theta_times: 300}

# The text does not list the models of Figure 4. M2, M4, M6 have as many moments as MM1, MM2, MM3.
sweep:
  model: [M1, M2, M3, M4, M5, M6, MM1, MM2, MM3]
variants:
  entropy:
  reference:
    set: {model: P99, scheme.cells: 2000, scheme.degree: 0, output.theta: false}

tables:
  - name: plane-source
    title: Plane-source errors
    caption: The density at t = 0.8 against Ganapol's solution, with the counts for the whole run.
    where: {t: 0.8}
    columns:
      - model
      - moments
      - {field: cells, label: J}
      - {field: relative_l1, label: relative L¹ error, digits: 3}
      - {field: centre, label: u₀ at x = 0}
      - {field: defect, label: mass defect, digits: 1}
      - {field: realizability_limited, label: cells limited}
      - {field: regularizations, label: regularized}
      - {field: mean_repairs, label: means repaired}

figures:
  - name: figure-4
    title: Figure 4
    caption: The density at t = 0.8 in the plane-source problem, on 300 cells, with P₉₉ on 2000 cells and Ganapol's solution.
    panels:
      - title: (a) Full moments, even N
        x: &x {field: x, range: [-1, 1]}
        y: &y {field: u0, label: density u₀, range: [0, 6]}
        curves:
          - {data: solution, where: {model: [M2, M4, M6], t: 0.8}, label: "{model}"}
          - &p99 {data: solution, where: {model: P99, t: 0.8}, label: "{model}", style: thin}
          - &ganapol {data: kinetic, where: {model: P99, t: 0.8}, label: Ganapol, style: reference}
      - title: (b) Mixed moments
        x: *x
        y: *y
        curves:
          - {data: solution, where: {family: MM, t: 0.8}, label: "{model}"}
          - *p99
          - *ganapol
      - title: (c) Full moments, odd N
        x: *x
        y: *y
        curves:
          - {data: solution, where: {model: [M1, M3, M5], t: 0.8}, label: "{model}"}
          - *p99
          - *ganapol
      - title: (d) The reference solutions near a front
        x: {field: x, range: [0.7, 0.9]}
        y: {field: u0, label: density u₀, range: [-0.04, 0.85]}
        curves: [*p99, *ganapol]
  - name: figure-5
    title: Figure 5
    caption: The realizability limiter's θ in the plane-source problem. White means that the limiter was not needed,
      and yellow stands for 10⁻³ or less.
    panels:
      - title: (a) M₃
        x: {field: x}
        y: {field: t, range: [0, 1]}
        map: {data: theta, where: {model: M3}, colour: &theta {field: theta, label: θ, log: true, range: [1e-3, 1]}}
      - title: (b) M₅
        x: {field: x}
        y: {field: t, range: [0, 1]}
        map: {data: theta, where: {model: M5}, colour: *theta}

claims:
  - says: P₉₉ on 2000 cells is a reference solution (relative L¹ error against Ganapol)
    field: relative_l1
    where: {model: P99, t: 0.8}
    at_most: 0.005
  - says: The boundary has a negligible effect (mass at t = 1)
    field: mass
    equals: 2
    relative: 1e-4
    threshold: ours
  - says: Mixed moments are more sharply peaked at x = 0 (u₀ of MM over M)
    field: centre
    where: {model: [MM1, MM2, MM3], t: 0.8}
    over: {model: [M2, M4, M6], t: 0.8}
    at_least: 1
  - says: That discrepancy decreases as N increases
    field: centre
    where: {model: [MM1, MM2, MM3], t: 0.8}
    over: {model: [M2, M4, M6], t: 0.8}
    trend: falling
  - says: The full-moment models converge as N increases (relative L¹ error)
    field: relative_l1
    where: {family: M, t: 0.8}
    trend: falling
    known:
      because: The error falls for even N and for odd N, but that of M₅ is slightly above that of M₄.
      ours: [0.8005, 0.4660, 0.4543, 0.4169, 0.4192, 0.3831]
      relative: 0.002
  - says: The mixed-moment models converge as N increases (relative L¹ error)
    field: relative_l1
    where: {family: MM, t: 0.8}
    trend: falling
  - says: The limiter's activity increases with N for full moments (cells limited)
    field: realizability_limited
    where: {family: M}
    trend: rising
    known:
      because: The count rises from M₁ to M₄ and then falls. The paper judges by eye; M₅ is limited along more fronts
        than M₃, but in narrower bands.
      ours: [12292, 19706, 52918, 116500, 24850, 26176]
      relative: 0.02
  - says: The limiter's activity increases with N for mixed moments (cells limited)
    field: realizability_limited
    where: {family: MM}
    trend: rising
  - says: The limiter is about as active for mixed moments as for full ones (cells limited, MM over M)
    field: realizability_limited
    where: {model: [MM1, MM2, MM3]}
    over: {model: [M2, M4, M6]}
    at_least: 0.5
    at_most: 2
    known:
      because: This holds for three and for seven moments. M₄ is limited several times as often as MM₂.
      ours: [0.744, 0.176, 0.885]
      relative: 0.02
