# Reed (1971): a thick source, an absorber, a void and a scatterer. The converged transport solution, which we computed
# with 256 ordinates a side and no error in x, has u₀ = 1.1063818 in the void.
# The other M_N are left out: Newton's method is slow or fails for them here, and marching takes far longer.
name: reed-closures
title: Closures on Reed's problem

problem:
  domain: [0, 8]
  final_time: steady
  boundary: {left: reflecting}
  regions:
    - {x: [0, 2], sigma_a: 50, source: 25}
    - {x: [2, 3], sigma_a: 5}
    - {x: [5, 6], sigma_a: 0.1, sigma_s: 0.9, source: 0.5}
    - {x: [6, 8], sigma_a: 0.1, sigma_s: 0.9}

model: S32
scheme: {cells: 100, grading: 10}
sweep:
  model: [S32, S4, P1, P3, P7, M2, MM2, MM4]

tables:
  - name: reed-closures
    title: Closures on Reed's problem
    caption: The steady state on 100 graded cells. S32 stands for the transport solution.
    columns:
      - model
      - moments
      - {field: centre, label: u₀ in the void, digits: 5}
      - {field: peak, digits: 4}
      - {field: right_out, label: leakage, digits: 4}
      - iterations

figures:
  - name: reed-closures
    title: Closures on Reed's problem
    caption: The steady density. The void lies between x = 3 and 5.
    panels:
      - title: Linear closures
        x: &x {field: x}
        y: &y {field: u0, label: density u₀, range: [0, 2.1]}
        curves:
          - {data: solution, where: {model: [P1, P3, P7, S4]}, label: "{model}"}
          - &transport {data: solution, where: {model: S32}, label: transport, style: reference}
      - title: Entropy closures
        x: *x
        y: *y
        curves: [{data: solution, where: {model: [M2, MM2, MM4]}, label: "{model}"}, *transport]

claims:
  - says: S32 gives the converged density in the void
    field: centre
    where: {model: S32}
    equals: 1.1063818
    relative: 1e-5
    threshold: ours
