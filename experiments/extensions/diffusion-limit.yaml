# As ε falls, transport turns into the diffusion equation −u₀″/3 + u₀ = 1, whose solution is `exact` below.
name: diffusion-limit
title: The steady diffusion limit

constants: {eps: 1e-4}
problem:
  domain: [0, 1]
  final_time: steady
  sigma_a: eps
  sigma_s: 1 / eps - eps
  source: eps / 2
  exact: (1 - cosh(sqrt(3) * (x - 0.5)) / cosh(sqrt(3) / 2)) / 2

model: M1
scheme: {cells: 40}
sweep:
  model: [M1, M3, MM2, P3, S8]
  constants.eps: [1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8]

tables:
  - name: diffusion-limit
    title: The steady diffusion limit
    caption: The largest distance of u₀ from the diffusion limit on 40 cells, and the matrices factored.
    columns: [{field: eps, label: ε}, model, {field: linf, label: distance, digits: 2}, iterations]
    pivot: {rows: [eps], across: model, blocks: [[linf], [iterations]]}

figures:
  - name: diffusion-limit
    title: The steady diffusion limit
    caption: Every closure approaches the limit like ε, down to the error of 40 cells. At ε = 1e-8 each is 2.5 million mean free paths wide.
    panels:
      - title: M₃
        x: {field: x}
        y: {field: u0, label: density u₀}
        curves: [{data: solution, where: {model: M3, eps: [1e-1, 1e-2, 1e-8]}, label: "ε = {eps}"}]
      - title: Distance from the limit
        x: {field: eps, label: ε, log: true}
        y: {field: linf, label: largest distance in u₀, log: true}
        curves: [{by: [model], style: both}]

claims:
  - says: In thick media u₀ is within 1e-3 of its peak 0.28522 from the limit, everywhere
    field: linf
    where: {eps: [1e-4, 1e-6, 1e-8]}
    at_most: 2.85e-4
    threshold: ours
  - says: However thick the medium, a few matrices are enough
    field: iterations
    where: {eps: [1e-4, 1e-6, 1e-8]}
    at_most: 4
    threshold: ours
