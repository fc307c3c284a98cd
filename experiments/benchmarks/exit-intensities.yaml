# Garcia and Siewert's slab. By reciprocity, what it reflects and transmits of a beam at the cosine mu0 is the
# intensity that leaves at mu0 when psi = 1 enters. The variant `diffuse` writes those intensities to exit.csv.
name: exit-intensities
title: Intensities that leave a purely scattering slab

constants: {mu0: 1}
problem:
  domain: [0, 5]
  final_time: steady
  sigma_s: 1
  boundary: {left: {beam: {mu: mu0, current: 1}}}

model: kinetic
scheme: {accuracy: 1e-7}
variants:
  beam: {sweep: {constants.mu0: [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]}}
  diffuse: {set: {problem.boundary.left: 1, output.exit: true}}

tables:
  - name: exit-intensities
    title: Exit intensities
    caption: What a purely scattering slab of thickness 5 reflects and transmits of a beam.
    where: {variant: beam}
    columns: [{field: mu0, label: μ₀}, {field: reflectance, digits: 7}, {field: transmittance, digits: 7}]

figures:
  - name: exit-intensities
    title: Exit intensities
    caption: ψ that leaves the slab when ψ = 1 enters on the left, and the same from beams by reciprocity.
    panels:
      - x: {field: mu, label: μ, range: [0.01, 1]}
        y: {field: psi, label: transmitted ψ, range: [0, 0.3]}
        curves:
          - {data: exit, where: {variant: diffuse}, label: along the ray}
          - {where: {variant: beam}, x: mu0, y: transmittance, style: markers, label: by reciprocity}

comparisons:
  - table: exit-intensities
    published: exit-intensities.csv
    keys: [mu0]
    rules: [{relative: 1e-5}]
