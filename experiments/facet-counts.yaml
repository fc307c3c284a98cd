# Section 3.4.2 and the appendix: how many half-spaces the paper's limiter has to test.
name: facet-counts
title: The number of facets of the realizable set (Figure 2b)
kind: facet-count

model: M2
facets: {angular_nodes: 40}

variants:
  paper-rule:
    sweep:
      model: [M2, M3, M4, M5, M6, M7, M8, MM1, MM2, MM3, MM4]
  growth:
    sweep:
      model: [M4, M6, M8, MM2, MM3, MM4]
      facets.angular_nodes: [12, 16, 20, 30, 40, 50, 60, 70, 80]

tables:
  - name: facet-counts
    title: Facet counts
    caption: Facets of the cone under the 40-node rule, counted one by one, beside the closed form and the paper's bound.
    where: {variant: paper-rule}
    columns:
      - model
      - enumerated
      - {field: closed_form, label: closed form}
      - {field: paper_bound, label: paper's bound}

figures:
  - name: figure-2b
    title: Figure 2b
    caption: The number of facets against the number of angular nodes. MM₂ and MM₃ differ by one, so their curves coincide.
    panels:
      - x: {field: angular_nodes, label: angular nodes}
        y: {field: enumerated, label: facets, log: true}
        curves:
          - {where: {variant: growth}, by: [model], label: "{model}"}

claims:
  - says: The appendix's C(N, n) counts the full-moment facets (counted over formula)
    field: over_paper_bound
    where: {family: M}
    equals: 1
  - says: C₊ + C₋ + C₊C₋ bounds the mixed-moment facets (counted over bound)
    field: over_paper_bound
    where: {family: MM}
    at_most: 1
    threshold: published
  - says: MM₂ and MM₃ have almost the same number of facets (ratio)
    field: enumerated
    where: {variant: paper-rule, model: MM3}
    over: {variant: paper-rule, model: MM2}
    equals: 1
    relative: 0.01
    threshold: ours
  - says: Mixed moments have fewer facets than as many full moments (ratio)
    field: enumerated
    where: {variant: growth, model: [MM2, MM3, MM4]}
    over: {variant: growth, model: [M4, M6, M8]}
    at_most: 1
