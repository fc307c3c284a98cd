# A thick slab that only scatters transmits 4/(3 (depth + 2 z)) of diffuse light, where z is Milne's extrapolation
# length, 0.7104460896. At depth 20 that is 0.06224452848, and a change of 1e-6 in z moves it by 5.8e-9.
name: milne
title: Milne's extrapolation length

problem:
  domain: [0, 20]
  final_time: steady
  sigma_s: 1
  boundary: {left: 1}

model: kinetic
scheme: {accuracy: 1e-8}

tables: []
figures: []
claims:
  - {says: Milne's length is 0.710446 to 1e-6, field: transmittance, equals: 0.06224452848, absolute: 5.8e-9}
