# van de Hulst's slab (vdH), and the test problems of DISORT under their own numbers.
name: steady-slabs
title: Reflectance and transmittance of lit slabs

constants: {depth: 1, albedo: 1, mu0: 1}
problem:
  domain: [0, depth]
  final_time: steady
  sigma_s: albedo
  sigma_a: 1 - albedo
  boundary: {left: {beam: {mu: mu0, current: 1}}}

model: kinetic
scheme: {accuracy: 1e-6}
variants:
  vdH: {set: {constants.depth: 2, constants.albedo: 0.9, constants.mu0: 1, problem.kernel: {henyey_greenstein: 0.75}}}
  1a: {set: {constants.depth: 0.03125, constants.albedo: 0.2, constants.mu0: 0.1}}
  1b: {set: {constants.depth: 0.03125, constants.albedo: 1, constants.mu0: 0.1}}
  1c: {set: {constants.depth: 0.03125, constants.albedo: 0.99, problem.boundary.left: 1}}
  1d: {set: {constants.depth: 32, constants.albedo: 0.2, constants.mu0: 0.1}}
  1e: {set: {constants.depth: 32, constants.albedo: 1, constants.mu0: 0.1}}
  1f: {set: {constants.depth: 32, constants.albedo: 0.99, problem.boundary.left: 1}}
  2a: {set: {constants.depth: 0.2, constants.albedo: 0.5, constants.mu0: 0.080442, problem.kernel: rayleigh}}
  2b: {set: {constants.depth: 0.2, constants.albedo: 1, constants.mu0: 0.080442, problem.kernel: rayleigh}}
  2c: {set: {constants.depth: 5, constants.albedo: 0.5, constants.mu0: 0.080442, problem.kernel: rayleigh}}
  2d: {set: {constants.depth: 5, constants.albedo: 1, constants.mu0: 0.080442, problem.kernel: rayleigh}}
  3a: {set: {constants.depth: 1, constants.albedo: 1, constants.mu0: 1, problem.kernel: {henyey_greenstein: 0.75}}}
  3b: {set: {constants.depth: 8, constants.albedo: 1, constants.mu0: 1, problem.kernel: {henyey_greenstein: 0.75}}}
  6c: {set: {constants.depth: 1, constants.albedo: 0, constants.mu0: 0.5, problem.boundary.right: {diffuse: 0.5}}}
  8a:
    set:
      constants.depth: 0.5
      problem.boundary.left: 1
      problem.regions:
        - {x: [0, 0.25], sigma_s: 0.5, sigma_a: 0.5}
        - {x: [0.25, 0.5], sigma_s: 0.3, sigma_a: 0.7}
  8b:
    set:
      constants.depth: 0.5
      problem.boundary.left: 1
      problem.regions:
        - {x: [0, 0.25], sigma_s: 0.8, sigma_a: 0.2}
        - {x: [0.25, 0.5], sigma_s: 0.95, sigma_a: 0.05}
  8c:
    set:
      constants.depth: 3
      problem.boundary.left: 1
      problem.regions:
        - {x: [0, 1], sigma_s: 0.8, sigma_a: 0.2}
        - {x: [1, 3], sigma_s: 0.95, sigma_a: 0.05}
  9a:
    set:
      constants.depth: 21
      problem.boundary.left: 1
      problem.regions:
        - {x: [0, 1], sigma_s: 0.65, sigma_a: 0.35}
        - {x: [1, 3], sigma_s: 0.7, sigma_a: 0.3}
        - {x: [3, 6], sigma_s: 0.75, sigma_a: 0.25}
        - {x: [6, 10], sigma_s: 0.8, sigma_a: 0.2}
        - {x: [10, 15], sigma_s: 0.85, sigma_a: 0.15}
        - {x: [15, 21], sigma_s: 0.9, sigma_a: 0.1}

tables:
  - name: steady-slabs
    title: Lit slabs
    caption: The kinetic solution of van de Hulst's slab and of DISORT's test problems.
    columns:
      - variant
      - {field: reflectance, digits: 8}
      - {field: transmittance, digits: 8}
      - {field: error_estimate, label: error estimate, digits: 2}
      - ordinates
figures: []

comparisons:
  - table: steady-slabs
    published: steady-slabs.csv
    keys: [variant]
    rules: [{relative: 1e-5, absolute: 1e-8}]

claims:
  - {says: van de Hulst (1980) gives the reflectance, field: reflectance, where: {variant: vdH}, equals: 0.09739, absolute: 5e-6}
