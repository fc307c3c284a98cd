# Section 4.1.1: the manufactured solution with K = 110, where the paper's optimizer had to regularize.
# Ours does not. The replay imposes r = 1e-8 on one solve at each place and time that the paper lists.
name: regularization
title: Regularization spoils convergence (Figure 3b)
kind: simulation

constants:
  K: 110
  c0: 4
  tf: pi/5
  c1: c0*tf - K + 1 - log((K - 1) / (2*sinh(K - 1)))
  phi: exp(c0*t - c1 + (K + sin(x - t)) * (mu - 1))

problem:
  domain: [-pi, pi]
  final_time: tf
  boundary: periodic
  initial: phi
  source: phi * (c0 + cos(x - t) * (mu - 1)^2)
  exact: phi

model: M3
scheme: {cells: 40, tolerance: 1e-11}

variants:
  plain:
  replay:
    set:
      scheme.forced_regularizations:
        - {cells: 80, x: -1.76, t: 0.38, r: 1e-8}
        - {cells: 80, x: -1.68, t: 0.44, r: 1e-8}
        - {cells: 80, x: 0.51, t: 0.35, r: 1e-8}
        - {cells: 80, x: 0.74, t: 0.52, r: 1e-8}
        - {cells: 160, x: -1.74, t: 0.56, r: 1e-8}
        - {cells: 160, x: -1.66, t: 0.51, r: 1e-8}
        - {cells: 160, x: 1.04, t: 0.44, r: 1e-8}
sweep:
  scheme.cells: [40, 80, 160]

tables:
  - name: regularization
    title: Errors for K = 110
    caption: The plain run, and the run with the published regularizations replayed.
    columns:
      - variant
      - {field: cells, label: J}
      - {field: regularizations, label: regularized}
      - {field: l1, label: E¹}
      - {field: l1_order, label: ν}
      - {field: linf, label: E∞}
      - {field: linf_order, label: ν}

figures:
  - name: figure-3b
    title: Figure 3b
    caption: The largest error in each cell at the final time, for K = 110. Our optimizer needs no regularization.
      Imposing it where and when the paper's did brings back the loss of convergence.
    panels:
      - title: Plain run
        x: &x {field: x}
        y: &y {field: error, label: error in u₀, log: true, range: [1e-10, 1e-6]}
        curves:
          - {data: error, where: {variant: plain}, label: "J = {cells}"}
      - title: Published regularizations replayed
        x: *x
        y: *y
        curves:
          - {data: error, where: {variant: replay}, label: "J = {cells}"}

corrections:
  replay: Our optimizer converges on every problem for K = 110, so r = 10⁻⁸ is imposed on one solve at each published
    place and time.

claims:
  - says: J = 40 needs no regularization
    field: regularizations
    where: {variant: plain, cells: 40}
    equals: 0
  - says: J = 80 needs four regularizations
    field: regularizations
    where: {variant: plain, cells: 80}
    equals: 4
    known: &converges Where an optimizer fails depends on its rounding. Ours converges everywhere, and keeps third order.
  - says: J = 160 needs three regularizations
    field: regularizations
    where: {variant: plain, cells: 160}
    equals: 3
    known: *converges
  - says: The L¹ order from J = 40 to 80 is 2.9
    field: l1_order
    where: {variant: replay, cells: 80}
    equals: 2.9
    absolute: 0.1
    corrections: [replay]
  - says: The L∞ order from J = 40 to 80 is 2.1
    field: linf_order
    where: {variant: replay, cells: 80}
    equals: 2.1
    absolute: 0.1
    corrections: [replay]
    known: &inexact The replay lowers the order too, but by less. The paper gives its events to two digits and
      without their Runge-Kutta stage.
  - says: The L¹ order from J = 80 to 160 is 1.6
    field: l1_order
    where: {variant: replay, cells: 160}
    equals: 1.6
    absolute: 0.1
    corrections: [replay]
    known: *inexact
  - says: Convergence in L∞ stops from J = 80 to 160 (order)
    field: linf_order
    where: {variant: replay, cells: 160}
    at_most: 1
    corrections: [replay]
