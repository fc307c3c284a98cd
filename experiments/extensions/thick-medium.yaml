# Light soaks into a scattering slab for the time 0.15/ε. No time stepper is named, so a thick slab gets implicit steps.
# `exact` is the diffusion limit at that time, as a Fourier series.
name: thick-medium
title: Implicit steps in a thick medium

constants:
  eps: 1e-4
  q: exp(-pi^2 * 0.15 / 3)
problem:
  domain: [0, 1]
  final_time: 0.15 / eps
  sigma_s: 1 / eps
  boundary: {left: 1}
  exact: >-
    1 - x - 2 / pi * (q * sin(pi * x) + q^4 * sin(2 * pi * x) / 2 + q^9 * sin(3 * pi * x) / 3
    + q^16 * sin(4 * pi * x) / 4 + q^25 * sin(5 * pi * x) / 5)

model: M1
scheme: {cells: 40}
sweep:
  model: [M1, M3, MM2, P3, S8]
  constants.eps: [1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8]

tables:
  - name: thick-medium
    title: Implicit steps in a thick medium
    caption: The largest distance of u₀ from the diffusion limit on 40 cells, and the steps taken.
    columns: [{field: eps, label: ε}, model, {field: linf, label: distance, digits: 2}, steps]
    pivot: {rows: [eps], across: model, blocks: [[linf], [steps]]}

figures:
  - name: thick-medium
    title: Implicit steps in a thick medium
    caption: The slab at t = 0.15/ε. Explicit steps grow in number like 1/ε², until the default scheme turns to implicit ones.
    panels:
      - title: M₃
        x: {field: x}
        y: {field: u0, label: density u₀}
        curves: [{data: solution, where: {model: M3, eps: [1e-1, 1e-2, 1e-8]}, label: "ε = {eps}"}]
      - title: Distance from the limit
        x: &eps {field: eps, label: ε, log: true}
        y: {field: linf, label: largest distance in u₀, log: true}
        curves: [{by: [model], style: both}]
      - title: Time steps
        x: *eps
        y: {field: steps, log: true}
        curves: [{by: [model], style: both}]

claims:
  - says: In thick media u₀ is within 1e-3 of the limit, everywhere
    field: linf
    where: {eps: [1e-4, 1e-6, 1e-8]}
    at_most: 1e-3
    threshold: ours
  - says: ε = 1e-8 takes no more steps than ε = 1e-4 (ratio)
    field: steps
    where: {eps: 1e-8}
    over: {eps: 1e-4}
    at_most: 1
    threshold: ours
