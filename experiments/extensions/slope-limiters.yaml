# The paper expects a better slope limiter to calm the oscillations of its two-beams problem.
name: slope-limiters
title: Minmod against the hierarchical limiter on two beams

problem:
  domain: [-0.5, 0.5]
  final_time: 0.8
  sigma_a: 2
  initial: vacuum
  boundary:
    left: 50 * exp(-1250 * (mu - 1)^2)
    right: 50 * exp(-1250 * (mu + 1)^2)
  kinetic: characteristics

model: M4
scheme: {preset: paper, cells: 300}
sweep:
  model: [M4, M6, MM2, MM3]
  scheme.slope_limiter: [minmod, hierarchical]

tables:
  - name: slope-limiters
    title: Slope limiters
    caption: Two beams at t = 0.8. Oscillation is the variation of u₀ against the kinetic solution's direction.
    columns:
      - model
      - {field: slope_limiter, label: limiter}
      - {field: oscillation, digits: 2}
      - {field: mean_error, label: mean error, digits: 3}
      - {field: realizability_limited, label: cells with θ > 0}

figures:
  - name: slope-limiters
    title: Slope limiters
    caption: The density near a front of the two-beams problem at t = 0.8.
    panels:
      - title: M₄
        x: &x {field: x, range: [0.15, 0.4]}
        y: &y {field: u0, label: density u₀, range: [0.78, 1.15]}
        curves:
          - {data: solution, where: {model: M4}, label: "{slope_limiter}"}
          - &kinetic {data: kinetic, where: {model: M4, slope_limiter: minmod}, label: kinetic, style: reference}
      - title: MM₃
        x: *x
        y: *y
        curves:
          - {data: solution, where: {model: MM3}, label: "{slope_limiter}"}
          - *kinetic
