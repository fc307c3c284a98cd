# Ganapol's plane pulse (LA-UR-01-1854) in a medium that gives c particles for each collision.
name: ganapol
title: Ganapol's pulse

constants: {c: 1, time: 1}
problem:
  domain: [-1.25 * time, 1.25 * time]
  final_time: time
  sigma_s: c
  sigma_a: 1 - c
  pulses: [{x: 0, strength: 0.5}]
  kinetic: ganapol

model: kinetic
scheme: {cells: 200, accuracy: 1e-3}
sweep: {constants.c: [0.9, 1, 1.1], constants.time: [1, 5]}

tables:
  - name: ganapol
    title: Ganapol's pulse
    caption: The kinetic solution's cell means against Ganapol's formula at the centres of 200 cells.
    columns:
      - c
      - t
      - {field: relative_l1, label: relative L¹ error, digits: 2}
      - {field: error_estimate, label: error estimate, digits: 2}
      - ordinates
      - {field: seconds, digits: 2}
figures: []

claims:
  - {says: The density is within 1e-3 of Ganapol's, field: relative_l1, at_most: 1e-3}
