# Section 4.1.1: the whole scheme on a solution that is close to a beam.
name: manufactured-solution
title: Convergence on a manufactured solution (Table 1, Figure 3a)
kind: simulation

constants:
  K: 50                      # the text says 55; see `corrections`
  c0: 4
  tf: pi/5
  c1: c0*tf - K + 1 - log((K - 1) / (2*sinh(K - 1)))
  phi: exp(c0*t - c1 + (K + sin(x - t)) * (mu - 1))        # (4.1)

problem:
  domain: [-pi, pi]
  final_time: tf
  boundary: periodic
  initial: phi
  source: phi * (c0 + cos(x - t) * (mu - 1)^2)             # dphi/dt + mu dphi/dx
  exact: phi

model: M3
# Degree k gets the Runge-Kutta method of order k + 1 and the (k + 2)-point Lobatto rule.
scheme: {cells: 20, tolerance: 1e-11}

variants:
  as-run:
    set: {timed: true}       # Figure 3a plots these times
  as-stated:
    set: {constants.K: 55}
sweep:
  scheme.degree: [0, 1, 2]
  scheme.cells: [20, 40, 80, 160, 320, 640]

tables:
  - name: manufactured-solution
    title: Table 1
    caption: Errors in u₀ and observed orders ν for the manufactured solution with M₃, K = 50 and τ = 10⁻¹¹.
      E¹ is the true L¹ norm; the paper prints twice that.
    where: {variant: as-run}
    columns: &columns
      - {field: degree, label: k}
      - {field: cells, label: J}
      - {field: l1, label: E¹}
      - {field: l1_order, label: ν}
      - {field: linf, label: E∞}
      - {field: linf_order, label: ν}
  - name: manufactured-solution-as-stated
    title: Table 1, as stated
    caption: The same with K = 55, as the text gives it.
    where: {variant: as-stated}
    columns: *columns

figures:
  - name: figure-3a
    title: Figure 3a
    caption: The L∞ error against the time taken on one thread, for the cases of Table 1.
    panels:
      - x: {field: seconds, label: time taken (s), log: true}
        y: {field: linf, label: L∞ error in u₀, log: true}
        curves:
          - {where: {variant: as-run}, by: [degree], label: "k = {degree}"}

corrections:
  K-50: The table was computed with K = 50. With the stated K = 55, every k = 2 error is about 9 % lower than printed.
  doubled-L1: The printed L¹ errors are twice the integral (4.2). The first, 4.087, exceeds 2π times its L∞ error,
    which no L¹ norm can.
  matched-order: Degrees 0 and 1 use forward Euler and SSP(2,2), with 2- and 3-point Lobatto rules and their own step
    bounds. The text describes only the scheme for degree 2.

comparisons:
  - table: manufactured-solution
    published: published/table-1.csv
    keys: [degree, cells]
    rules:
      - {corrections: [K-50]}
      - {where: {degree: [0, 1]}, corrections: [matched-order]}
      - {columns: [l1], factor: 2, corrections: [doubled-L1]}
      - {columns: [l1, linf], relative: 0.001}
      # These errors come close to the optimizer's tolerance.
      - {columns: [l1, linf], where: {degree: 2, cells: 320}, relative: 0.005}
      - {columns: [l1, linf], where: {degree: 2, cells: 640}, relative: 0.05}
      - {columns: [l1_order, linf_order], absolute: 0.1}

claims:
  - says: With K = 55 as stated, the L∞ error for k = 2, J = 20 is that of Table 1
    field: linf
    where: {variant: as-stated, degree: 2, cells: 20}
    equals: 9.283e-6
    relative: 0.001
    known: The table needs K = 50.
  - says: With K = 55 the largest u₁/u₀ is about 0.98
    field: largest_flux_ratio
    where: {variant: as-stated, degree: 2, cells: 640}
    equals: 0.98
    absolute: 0.005
  - says: The largest density is one
    field: peak
    where: {degree: 2, cells: 640}
    equals: 1
    relative: 0.001
  - says: The realizability limiter is never active
    field: realizability_limited
    equals: 0
  - says: "Higher order is more efficient: the error of k = 2, J = 40 over that of k = 1, J = 640"
    field: linf
    where: {variant: as-run, degree: 2, cells: 40}
    over: {variant: as-run, degree: 1, cells: 640}
    at_most: 1
  - says: "Higher order is more efficient: the same ratio for the number of dual problems"
    field: solves
    where: {variant: as-run, degree: 2, cells: 40}
    over: {variant: as-run, degree: 1, cells: 640}
    at_most: 1
