# A beam enters a scattering slab. `slab-moments schema` describes every key.
name: my-slab
problem:
  domain: [0, 1]
  final_time: 1
  sigma_a: 0.5                     # numbers, or formulas in x
  sigma_s: 2
  initial: 0                       # a density: a formula in x and mu
  boundary:                        # densities in t and mu, or `reflecting`
    left: "exp(-20 * (mu - 1)^2)"
    right: vacuum
model: M3                          # M<N>, MM<N> or P<N>
scheme: {cells: 100}
output: {times: [0.25, 0.5, 1]}
# sweep: {model: [M1, M3, P15]}
