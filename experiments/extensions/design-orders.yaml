# A manufactured solution for each option that the paper does not test.
name: design-orders
title: Orders of convergence for degree 3, varying coefficients, a general kernel and the kinetic flux

constants:
  vary: 0                    # 1 makes the coefficients vary in x
  g: 0                       # the kernel is (1 + g mu mu')/2
  absorption: 0.5 + vary * 0.4 * sin(x)
  scattering: 1 + vary * 0.5 * cos(2*x)
  b: 0.6 + 0.3 * sin(x - t)
  phi: exp(4*(t - 1) + b*mu)
  density: exp(4*(t - 1)) * 2 * sinh(b) / b
  current: exp(4*(t - 1)) * 2 * (cosh(b) - sinh(b)/b) / b
  transport: phi * (4 + 0.3 * cos(x - t) * mu * (mu - 1))

problem:
  domain: [-pi, pi]
  final_time: 1
  boundary: periodic
  sigma_a: absorption
  sigma_s: scattering
  initial: phi
  source: transport + absorption * phi - scattering * ((density + g*mu*current)/2 - phi)
  exact: phi

model: M3
scheme: {cells: 20, tolerance: 1e-13}
sweep: {scheme.cells: [20, 40, 80, 160, 320]}

variants:
  degree-3:
    set: {scheme.degree: 3}
  varying:
    set: {constants.vary: 1}
  kernel:
    set: {constants.g: 0.6, problem.kernel: (1 + g*mu*mu_prime)/2}
  kinetic-flux:
    set: {scheme.flux: kinetic}
  all-four:
    set: {scheme.degree: 3, constants.vary: 1, constants.g: 0.6, problem.kernel: (1 + g*mu*mu_prime)/2, scheme.flux: kinetic}
  split:
    set: {constants.vary: 1, scheme.collisions: split}

tables:
  - name: design-orders
    title: Design orders
    caption: Errors in u₀ and observed orders ν.
    columns:
      - variant
      - {field: degree, label: k}
      - {field: cells, label: J}
      - {field: l1, label: E¹}
      - {field: l1_order, label: ν}
      - {field: linf, label: E∞}
      - {field: linf_order, label: ν}

figures:
  - name: design-orders
    title: Design orders
    caption: The L¹ error in u₀ under refinement. Splitting is second order; the rest have order k + 1.
    panels:
      - x: {field: cells, label: cells, log: true}
        y: {field: l1, label: L¹ error in u₀, log: true}
        curves:
          - {by: [variant], label: "{variant}"}

claims:
  - says: Degree 3 is fourth order
    field: l1_order
    where: {degree: 3, cells: 320}
    equals: 4
    absolute: 0.1
    threshold: ours
  - says: Degree 2 stays third order with each option
    field: l1_order
    where: {variant: [varying, kernel, kinetic-flux], cells: 320}
    equals: 3
    absolute: 0.1
    threshold: ours
  - says: Splitting is second order
    field: l1_order
    where: {variant: split, cells: 320}
    equals: 2
    absolute: 0.1
    threshold: ours
