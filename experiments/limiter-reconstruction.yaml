# Section 4.1.2: project a moment curve that runs close to the boundary, limit it, and measure the error.
name: limiter-reconstruction
title: Convergence of the limited reconstruction (Tables 2 and 3)
kind: reconstruction

model: M4
reconstruction:
  cells: 8
  gamma: 1e-10
  beam: 0.5403
  measured_on: 512
  margin: 5e-15              # not in the text; see `corrections`

variants:
  margin:
    sweep:
      reconstruction.gamma: [1e-2, 1e-6, 1e-10, 1e-11, 1e-12, 1e-13, 1e-14]
      reconstruction.cells: &cells [8, 16, 32, 64, 128, 256, 512]
  as-printed:
    set: {reconstruction.margin: null}
    sweep:
      reconstruction.gamma: [1e-10, 1e-11]
      reconstruction.cells: *cells
  orders:
    sweep:
      model: [M2, M3, M5]
      reconstruction.cells: *cells
  orders-as-printed:
    set: {reconstruction.margin: null}
    sweep:
      model: [M2, M3, M5]
      reconstruction.cells: *cells

tables:
  - name: limiter-reconstruction-1e-10
    title: Table 2
    caption: Errors and observed orders ν of the limited quadratic reconstruction for M₄ and γ = 10⁻¹⁰, with the margin.
    where: {variant: margin, gamma: 1e-10}
    columns: &columns
      - {field: cells, label: J}
      - {field: u0_l1, label: E¹ of u₀}
      - {field: u0_l1_order, label: ν}
      - {field: u0_linf, label: E∞ of u₀}
      - {field: u0_linf_order, label: ν}
      - {field: u1_l1, label: E¹ of u₁}
      - {field: u1_l1_order, label: ν}
      - {field: u1_linf, label: E∞ of u₁}
      - {field: u1_linf_order, label: ν}
      - {field: theta_max, label: largest θ, digits: 3}
  - name: limiter-reconstruction-1e-11
    title: Table 3
    caption: The same for γ = 10⁻¹¹. The L∞ error falls to second order.
    where: {variant: margin, gamma: 1e-11}
    columns: *columns
  - name: limiter-reconstruction-1e-10-as-printed
    title: Table 2, as printed
    caption: γ = 10⁻¹⁰ with the limiter exactly as the text gives it.
    where: {variant: as-printed, gamma: 1e-10}
    columns: *columns
  - name: limiter-reconstruction-1e-11-as-printed
    title: Table 3, as printed
    caption: γ = 10⁻¹¹ with the limiter exactly as the text gives it. It keeps third order.
    where: {variant: as-printed, gamma: 1e-11}
    columns: *columns
  - name: limiter-reconstruction-orders
    title: Reconstruction for other N and γ
    caption: Observed orders from J = 256 to 512, with the margin.
    where: {variant: [margin, orders], cells: 512}
    columns:
      - model
      - {field: gamma, label: γ, digits: 1}
      - {field: u0_l1_order, label: ν in L¹}
      - {field: u0_linf_order, label: ν in L∞}
      - {field: theta_max, label: largest θ, digits: 3}
  - name: limiter-reconstruction-n5
    title: Reconstruction for N = 5
    caption: The L∞ error at γ = 10⁻¹⁰. The paper reports third order. The margin (orders) spoils it, and the
      printed limiter (orders-as-printed) has it.
    where: {model: M5}
    columns:
      - variant
      - {field: cells, label: J}
      - {field: u0_linf, label: E∞ of u₀}
      - {field: u0_linf_order, label: ν}
    pivot: {rows: [cells], across: variant}

corrections:
  margin:
    kind: fitted
    says: A limiter that keeps points 5×10⁻¹⁵ (ε/2) away from each facet, and not one that adds ε to θ. This number was
      fitted to Tables 2 and 3. It gives their loss of order, but also one for N = 5 that the paper does not report.

comparisons:
  - table: limiter-reconstruction-1e-10
    published: published/table-2.csv
    keys: [cells]
    rules: &rules
      - {corrections: [margin]}
      - {columns: [u0_l1, u0_linf, u1_l1, u1_linf], relative: 0.01}
      - {columns: [theta_max], relative: 0.01}
      - {columns: [u0_l1_order, u0_linf_order, u1_l1_order, u1_linf_order], absolute: 0.06}
  - table: limiter-reconstruction-1e-11
    published: published/table-3.csv
    keys: [cells]
    rules: *rules

claims:
  - says: The limiter as printed falls to second order in L∞ at γ = 1e-11
    field: u0_linf_order
    where: {variant: as-printed, gamma: 1e-11, cells: &fine [64, 128, 256, 512]}
    equals: 2
    absolute: 0.1
    known: {because: "As printed, the limiter keeps third order.", ours: 3, absolute: 0.01}
  - says: The limiter is active on every mesh for γ from 1e-10 to 1e-2
    field: theta_max
    where: {variant: margin, gamma: [1e-2, 1e-6, 1e-10]}
    at_least: 1e-14
    corrections: [margin]

  # "Similar results for every moment component and any order N from 2 to 5", under both limiters.
  - says: As printed, every moment of N = 2 is third order
    field: &n2 [u0_l1_order, u1_l1_order, u2_l1_order,
      u0_linf_order, u1_linf_order, u2_linf_order]
    where: {variant: orders-as-printed, model: M2, cells: *fine}
    equals: 3
    absolute: 0.1
  - says: As printed, every moment of N = 3 is third order
    field: &n3 [u0_l1_order, u1_l1_order, u2_l1_order, u3_l1_order,
      u0_linf_order, u1_linf_order, u2_linf_order, u3_linf_order]
    where: {variant: orders-as-printed, model: M3, cells: *fine}
    equals: 3
    absolute: 0.1
  - says: As printed, every moment of N = 4 is third order
    field: &n4 [u0_l1_order, u1_l1_order, u2_l1_order, u3_l1_order, u4_l1_order,
      u0_linf_order, u1_linf_order, u2_linf_order, u3_linf_order, u4_linf_order]
    where: {variant: as-printed, gamma: 1e-10, cells: *fine}
    equals: 3
    absolute: 0.1
  - says: As printed, every moment of N = 5 is third order
    field: [u0_l1_order, u1_l1_order, u2_l1_order, u3_l1_order, u4_l1_order, u5_l1_order,
      u0_linf_order, u1_linf_order, u2_linf_order, u3_linf_order, u4_linf_order, u5_linf_order]
    where: {variant: orders-as-printed, model: M5, cells: *fine}
    equals: 3
    absolute: 0.1
  - says: With the margin, every moment of N = 2 is third order
    field: *n2
    where: {variant: orders, model: M2, cells: *fine}
    equals: 3
    absolute: 0.1
    corrections: [margin]
  - says: With the margin, every moment of N = 3 is third order
    field: *n3
    where: {variant: orders, model: M3, cells: *fine}
    equals: 3
    absolute: 0.1
    corrections: [margin]
  - says: With the margin, every moment of N = 4 is third order
    field: *n4
    where: {variant: margin, gamma: 1e-10, cells: *fine}
    equals: 3
    absolute: 0.1
    corrections: [margin]
  - says: With the margin, every moment of N = 5 is third order in L¹
    field: [u0_l1_order, u1_l1_order, u2_l1_order, u3_l1_order, u4_l1_order, u5_l1_order]
    where: {variant: orders, model: M5, cells: *fine}
    equals: 3
    absolute: 0.1
    corrections: [margin]
  - says: With the margin, every moment of N = 5 is third order in L∞
    field: [u0_linf_order, u1_linf_order, u2_linf_order, u3_linf_order, u4_linf_order, u5_linf_order]
    where: {variant: orders, model: M5, cells: *fine}
    equals: 3
    absolute: 0.1
    corrections: [margin]
    known:
      because: The printed limiter keeps third order here, so this is evidence against the margin.
      ours: [2.99, 3, 2.32, 3.39]
      absolute: 0.03

  - says: For γ = 1e-12 and 1e-13, L¹ stays third order
    field: [u0_l1_order, u1_l1_order]
    where: {variant: margin, gamma: [1e-12, 1e-13], cells: *fine}
    equals: 3
    absolute: 0.1
    corrections: [margin]
  - says: For γ = 1e-12 and 1e-13, L∞ is second order
    field: [u0_linf_order, u1_linf_order]
    where: {variant: margin, gamma: [1e-12, 1e-13], cells: *fine}
    equals: 2
    absolute: 0.1
    corrections: [margin]
  - says: At γ = 1e-14 convergence is first order
    field: [u0_l1_order, u1_l1_order, u0_linf_order, u1_linf_order]
    where: {variant: margin, gamma: 1e-14, cells: *fine}
    equals: 1
    absolute: 0.1
    corrections: [margin]
