# Section 3.4.2: the limiter on one cell and on one point.
name: limiter-examples
title: The realizability limiter at work (Figures 1 and 2a)
kind: limiter-example

variants:
  cell:
    set:
      model: M1
      example: {mean: [1, 0.8], modes: [[0.5, 0.2], [-0.2, 0.6]]}
  point:
    # Eight nodes are seven distinct ones. The text gives no coordinates, so the mean and the point are ours.
    set:
      model: M2
      example: {angular_nodes: 8, mean: [1, -0.1, 0.6], point: [1, 0.75, 0.15]}

figures:
  - name: figure-1
    title: Figure 1
    caption: The limiter on a quadratic M₁ polynomial, which is realizable where |u₁| < u₀. Squares mark the quadrature points.
    panels:
      - title: (a) Before limiting
        x: &x {field: x, label: x}
        y: &y {field: u0, label: moment, range: [0.2, 1.7]}
        curves:
          - {data: curve, where: {case: cell}, y: u0, label: u₀}
          - {data: curve, where: {case: cell}, y: u1, label: u₁}
          - {data: points, y: u0, style: squares, label: quadrature points}
          - {data: points, y: u1, style: squares, label: ""}
      - title: (b) After limiting
        x: *x
        y: *y
        curves:
          - {data: curve, where: {case: cell}, y: limited_u0, label: u₀}
          - {data: curve, where: {case: cell}, y: limited_u1, label: u₁}
          - {data: points, y: limited_u0, style: squares, label: quadrature points}
          - {data: points, y: limited_u1, style: squares, label: ""}
  - name: figure-2a
    title: Figure 2a
    caption: The limiter for M₂ with seven angular nodes, in the plane u₀ = 1. It moves the point towards the cell mean
      until it reaches the polygon.
    panels:
      - x: {field: u1, label: u₁}
        y: {field: u2, label: u₂}
        curves:
          - {data: curve, where: {case: point}, style: reference, label: "(μ, μ²)"}
          - {data: vertices, style: both, label: numerically realizable set}
          - {data: ray, style: thin, label: ""}
          - {data: ray, where: {stop: 0}, style: markers, label: cell mean}
          - {data: ray, where: {stop: 2}, style: markers, label: point}
          - {data: ray, where: {stop: 1}, style: markers, label: limited point}

claims:
  - says: The polynomial of Figure 1 becomes realizable at θ = 9/11
    field: theta
    where: {case: cell}
    equals: 9/11
    absolute: 1e-12
