# With split collisions the time step does not feel the scattering. The price shows in the figure.
name: thick-medium
title: Split collisions in a thick medium

problem:
  domain: [-1, 1]
  final_time: 0.5
  sigma_s: 1
  initial: vacuum + exp(-100 * x^2)
  boundary: vacuum

model: M3
scheme: {cells: 100}
sweep:
  scheme.collisions: [explicit, split]
  problem.sigma_s: [1, 100, 1e4]

tables:
  - name: thick-medium
    title: Split collisions
    caption: Steps taken and the peak density at t = 0.5.
    columns: [collisions, sigma_s, steps, {field: peak, digits: 5}, regularizations, mean_repairs]

figures:
  - name: thick-medium
    title: Split collisions
    caption: A Gaussian after t = 0.5. Splitting keeps the step long, and follows the explicit solution.
    panels:
      - x: {field: x, range: [-0.7, 0.7]}
        y: {field: u0, label: density u₀}
        curves:
          - {data: solution, where: {collisions: split}, label: "split, σ = {sigma_s}"}
          - {data: solution, where: {collisions: explicit, sigma_s: 1}, label: explicit, style: reference}
          - {data: solution, where: {collisions: explicit, sigma_s: [100, 1e4]}, label: "", style: reference}

claims:
  - says: Split collisions take as many steps for σ = 1e4 as for σ = 1 (ratio)
    field: steps
    where: {collisions: split, sigma_s: 1e4}
    over: {collisions: split, sigma_s: 1}
    equals: 1
    threshold: ours
  - says: No mean leaves the realizable set
    field: mean_repairs
    where: {collisions: split}
    equals: 0
    threshold: ours
