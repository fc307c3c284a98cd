# Reed (1971): a source in an absorber, an absorber, a void, and a scatterer with a source in part of it.
name: reed
title: Reed's problem

problem:
  domain: [0, 8]
  final_time: steady
  boundary: {left: reflecting, right: vacuum}
  regions:
    - {x: [0, 2], sigma_a: 50, source: 25}
    - {x: [2, 3], sigma_a: 5}
    - {x: [5, 6], sigma_a: 0.1, sigma_s: 0.9, source: 0.5}
    - {x: [6, 8], sigma_a: 0.1, sigma_s: 0.9}

model: kinetic
scheme: {cells: 80, accuracy: 1e-7}

tables:
  - name: reed
    title: Reed's problem
    caption: The density in the void, and what each region absorbs.
    columns:
      - model
      - {field: centre, label: u₀ in the void, digits: 8}
      - {field: absorption_1, digits: 8}
      - {field: absorption_2, digits: 8}
      - {field: absorption_3, digits: 8}
      - {field: absorption_4, digits: 8}
figures: []

comparisons:
  - table: reed
    published: reed.csv
    keys: [model]
    rules: [{relative: 1e-5}]
