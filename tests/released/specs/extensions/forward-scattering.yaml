# A beam is switched on, scatters forwards through a slab with a mirror behind it, and settles.
name: forward-scattering
title: Henyey-Greenstein scattering, a mirror and a steady state

problem:
  domain: [0, 1]
  final_time: 50
  steady_state: 1e-5
  sigma_a: 0.2 + x
  sigma_s: 3
  kernel: {henyey_greenstein: 0.7}
  initial: vacuum
  boundary:
    left: vacuum + (1 - exp(-5*t)) * exp(-10 * (mu - 1)^2)
    right: reflecting

model: M5
scheme: {cells: 40, flux: kinetic}
output: {times: [0.5, 1, 50], ansatz: true, coefficients: true}

figures:
  - name: forward-scattering
    title: Forward scattering
    caption: The density on its way to the steady state, and the ansatz ψ(x, μ) in that state.
    panels:
      - x: {field: x}
        y: {field: u0, label: density u₀}
        curves:
          - {data: solution, label: "t = {t}"}
      - x: {field: x}
        y: {field: mu, label: μ}
        map: {data: ansatz, colour: {field: psi, label: ψ, log: true}}

claims:
  - {says: A steady state is reached before the final time, field: t, at_most: 49}
