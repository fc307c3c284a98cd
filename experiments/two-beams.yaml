# Section 4.3: two beams enter an absorbing vacuum from opposite sides.
name: two-beams
title: Two beams (Figures 6 and 7)
kind: simulation

constants:
  vacuum: 0.5e-8
  Sigma: 1/50                # the text says 50; see `corrections`
problem:
  domain: [-0.5, 0.5]
  final_time: 2              # the text gives none; the beams have crossed by t = 1.1
  sigma_a: 2
  sigma_s: 0
  initial: vacuum
  boundary:
    left: exp(-(mu - 1)^2 / (2*Sigma^2)) / Sigma
    right: exp(-(mu + 1)^2 / (2*Sigma^2)) / Sigma
  kinetic: characteristics

model: M4
scheme:
  preset: paper
  cells: 300
  restart_iterations: 500    # not in the paper: a second attempt before regularizing
  mean_margin: 1e-10         # not in the paper: keeps cell means inside the realizable set
output: {times: [0.8, 2], theta: true, theta_times: 600}

variants:
  beams:
    sweep: {model: [M1, M2, M3, M4, M5, M6, MM1, MM2, MM3]}
  literal:
    set: {constants.Sigma: 50, output.theta: false}
    sweep: {model: [M1, M4]}

tables:
  - name: two-beams
    title: Two-beams errors
    caption: The density against the kinetic solution, with the counts for the whole run. The literal variant has Σ = 50.
    where: {t: [0.8, 2]}
    columns:
      - variant
      - model
      - {field: t, digits: 1}
      - mass
      - {field: mean_error, label: mean error, digits: 3}
      - {field: relative_l1, label: relative L¹ error, digits: 3}
      - {field: largest_jump, label: largest jump, digits: 3}
      - {field: realizability_limited, label: cells limited}
      - {field: regularizations, label: regularized}
      - {field: mean_repairs, label: means repaired}

figures:
  - name: figure-6
    title: Figure 6
    caption: The density in the two-beams problem on 300 cells. Panels (a) and (b) follow the paper; (c) shows the shock
      of M₁, and (d) the literal Σ = 50.
    panels:
      - title: (a) MM₂
        x: &x {field: x, range: [-0.5, 0.5]}
        y: &y {field: u0, label: density u₀}
        curves:
          - {data: solution, where: {case: beams_MM2}, label: "t = {t}"}
          - {data: kinetic, where: {case: beams_MM2, t: 0.8}, label: kinetic, style: reference}
          - {data: kinetic, where: {case: beams_MM2, t: 2}, label: "", style: reference}
      - title: (b) M₄ at t = 0.8, near a front
        x: {field: x, range: [0.15, 0.4]}
        y: {field: u0, label: density u₀, range: [0.78, 1.15]}
        curves:
          - {data: solution, where: {case: beams_M4, t: 0.8}, label: "{model}"}
          - {data: kinetic, where: {case: beams_M4, t: 0.8}, label: kinetic, style: reference}
      - title: (c) At t = 2
        x: *x
        y: *y
        curves:
          - {data: solution, where: {variant: beams, model: [M1, M4, MM2], t: 2}, label: "{model}"}
          - {data: kinetic, where: {case: beams_M4, t: 2}, label: kinetic, style: reference}
      - title: (d) Σ = 50, at t = 2
        x: *x
        y: *y
        curves:
          - {data: solution, where: {variant: literal, t: 2}, label: "{model}"}
          - {data: kinetic, where: {case: literal_M4, t: 2}, label: kinetic, style: reference}
  - name: figure-7
    title: Figure 7
    caption: The realizability limiter's θ in the two-beams problem. White means that the limiter was not needed,
      and yellow stands for 10⁻³ or less. It is not needed after t = 1.
    panels:
      - title: (a) M₄
        x: *x
        y: {field: t, range: [0, 1.2]}
        map: {data: theta, where: {case: beams_M4}, colour: &theta {field: theta, label: θ, log: true, range: [1e-3, 1]}}
      - title: (b) MM₂
        x: *x
        y: {field: t, range: [0, 1.2]}
        map: {data: theta, where: {case: beams_MM2}, colour: *theta}

corrections:
  narrow-beams:
    kind: assumed
    says: We read Σ = 50 as Σ = 1/50. Taken literally it makes the inflow isotropic to 0.1 %, yet the text calls
      it sharply forward-peaked. No source confirms this reading.

# The fronts amplify rounding. The pins allow for what changes of 1e-14 to 1e-11 in sigma_a do: up to 10 % in the
# errors and the counts, and a factor of two in the oscillation.
claims:
  - says: With Σ = 50 as stated, the beams are sharply forward-peaked (largest |u₁|/u₀)
    field: largest_flux_ratio
    where: {case: literal_M4, t: 0.8}
    at_least: 0.9
    known: {because: With Σ = 50 the inflow is isotropic to 0.1 %., ours: 0.771, relative: 0.01}
  - says: All models but M₁ look the same at t = 0.8 (mean absolute error against the kinetic solution)
    field: mean_error
    where: {variant: beams, model: &others [M2, M3, M4, M5, M6, MM1, MM2, MM3], t: 0.8}
    at_most: 2e-3
    corrections: [narrow-beams]
    known:
      because: M₆ and MM₃ are at or just above our threshold, which is 0.2 % of the density. The eye would not see it.
      ours: [1.31e-3, 1.63e-3, 1.19e-3, 1.39e-3, 2.25e-3, 6.18e-4, 1.03e-3, 1.91e-3]
      relative: 0.15
  - says: All models but M₁ match the true steady state (mean absolute error)
    field: mean_error
    where: {variant: beams, model: *others}
    at_most: 2e-3
    corrections: [narrow-beams]
  # Between neighbouring cells, the kinetic steady state changes by at most 0.008.
  - says: M₁ has a shock in its steady state (largest jump between cells)
    field: largest_jump
    where: {case: beams_M1}
    at_least: 0.08
    corrections: [narrow-beams]
  - says: The other models have no shock (largest jump between cells)
    field: largest_jump
    where: {variant: beams, model: *others}
    at_most: 0.016
    corrections: [narrow-beams]
  # Oscillation is the variation of u₀ against the kinetic solution's direction.
  - says: Transient oscillations are larger for M₄ to M₆ than for M₃ (ratio)
    field: oscillation
    where: {variant: beams, model: [M4, M5, M6], t: 0.8}
    over: {case: beams_M3, t: 0.8}
    at_least: 1
    corrections: [narrow-beams]
    known:
      because: M₃ oscillates about as much as the higher orders, or more. Rounding moves these ratios a lot.
      ours: 0.8
      absolute: 0.65
  - says: Transient oscillations are smaller for MM₁ and MM₂ than for MM₃ (ratio; rounding can tip MM₂)
    field: oscillation
    where: {model: [MM1, MM2], t: 0.8}
    over: {model: MM3, t: 0.8}
    at_most: 1
    corrections: [narrow-beams]
    known: {because: MM₂ and MM₃ differ by no more than rounding moves them., ours: [0, 0.8], absolute: 0.65}
  - says: The limiter's activity increases with N for full moments (cells limited)
    field: realizability_limited
    where: {variant: beams, family: M}
    trend: rising
    corrections: [narrow-beams]
  - says: The limiter's activity increases with N for mixed moments (cells limited)
    field: realizability_limited
    where: {family: MM}
    trend: rising
    corrections: [narrow-beams]
    known:
      because: MM₃ is limited less often than MM₂.
      ours: [27840, 89000, 67600]
      relative: 0.15
