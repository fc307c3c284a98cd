//! The half-space representation of the cone (Section 3.4.2 and the appendix).
//!
//! A facet is a polynomial that is non-negative on the nodes and vanishes on N of them. Gale's
//! evenness condition lists these node sets, so no convex hull is computed.

use crate::angular::{Model, Rule};

/// Calls `visit` with the inward normal of each facet, in the model's moments.
pub(crate) fn for_each_facet(model: Model, rule: &Rule, mut visit: impl FnMut(&[f64])) {
    let (order, nodes) = (model.order(), rule.distinct_nodes());
    let Model::Mixed(_) = model else {
        return cyclic(&nodes, order, &mut visit);
    };
    // The negative half mirrors the positive one.
    let mut halves = Vec::new();
    cyclic(&nodes[nodes.len() / 2..], order, &mut |facet| halves.push(facet.to_vec()));
    let (through_zero, others): (Vec<_>, Vec<_>) = halves.into_iter().partition(|facet| facet[0] == 0.0);
    let mut normal = vec![0.0; model.moments()];
    let mut join = |constant: f64, plus: &[f64], plus_scale: f64, minus: &[f64], minus_scale: f64| {
        normal[0] = constant;
        for k in 1..=order {
            normal[2 * k - 1] = plus_scale * plus[k];
            normal[2 * k] = minus_scale * if k % 2 == 1 { -minus[k] } else { minus[k] };
        }
        visit(&normal);
    };
    for facet in &through_zero {
        join(0.0, facet, 1.0, facet, 0.0);
        join(0.0, facet, 0.0, facet, 1.0);
    }
    for plus in &others {
        for minus in &others {
            join(1.0, plus, 1.0 / plus[0], minus, 1.0 / minus[0]);
        }
    }
}

/// The facets of the full-moment cone: adjacent pairs of nodes, with or without the end nodes.
fn cyclic(nodes: &[f64], order: usize, visit: &mut impl FnMut(&[f64])) {
    let last = nodes.len() - 1;
    for (left, right) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
        if left + right <= order && (order - left - right).is_multiple_of(2) {
            let mut polynomial = vec![if right == 1 { -1.0 } else { 1.0 }];
            for &end in [nodes[0]].iter().take(left).chain([nodes[last]].iter().take(right)) {
                polynomial = with_root(&polynomial, end);
            }
            add_pairs(&nodes[left..=last - right], &polynomial, order, visit);
        }
    }
}

fn add_pairs(nodes: &[f64], polynomial: &[f64], order: usize, visit: &mut impl FnMut(&[f64])) {
    if polynomial.len() > order {
        return visit(polynomial);
    }
    for (i, pair) in nodes.windows(2).enumerate() {
        add_pairs(&nodes[i + 2..], &with_root(&with_root(polynomial, pair[0]), pair[1]), order, visit);
    }
}

/// `polynomial · (x − root)`, lowest coefficient first.
fn with_root(polynomial: &[f64], root: f64) -> Vec<f64> {
    let shifted = [0.0].iter().chain(polynomial);
    shifted.zip(polynomial.iter().chain(&[0.0])).map(|(lower, same)| lower - root * same).collect()
}

/// How many facets a cone has, by formula. Floating point, since the numbers can be astronomical.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FacetCounts {
    /// The exact number.
    pub closed_form: f64,
    /// The appendix's bound C₊ + C₋ + C₊C₋ for mixed moments; exact for full moments.
    #[cfg_attr(not(feature = "spec"), allow(dead_code))]
    pub paper_bound: f64,
}

impl FacetCounts {
    pub fn new(model: Model, angular_nodes: usize) -> Self {
        let order = model.order();
        let Model::Mixed(_) = model else {
            let count = cyclic_count(order, angular_nodes - 1);
            return Self { closed_form: count, paper_bound: count };
        };
        let half = cyclic_count(order, angular_nodes / 2);
        // The facets through μ = 0 are those of the vertex figure, which is cyclic again.
        let through_zero = cyclic_count(order - 1, angular_nodes / 2 - 1);
        Self {
            closed_form: (half - through_zero).powi(2) + 2.0 * through_zero,
            paper_bound: half * (half + 2.0),
        }
    }
}

/// C(N, n) of the appendix.
fn cyclic_count(order: usize, nodes: usize) -> f64 {
    let choose = |n: usize, k: usize| (0..k).fold(1.0, |c, i| c * (n - i) as f64 / (i + 1) as f64);
    if order == 0 {
        return 1.0;
    }
    choose(nodes - order.div_ceil(2), order / 2) + choose(nodes - order / 2 - 1, (order - 1) / 2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::angular::Basis;

    #[test]
    fn each_facet_supports_the_cone_and_the_closed_form_counts_them() {
        let models = (1..=6).map(Model::Full).chain((1..=4).map(Model::Mixed));
        for model in models {
            let basis = Basis::new(model, Some(14)).unwrap();
            let rule = &basis.rule;
            let mut count = 0.0;
            for_each_facet(model, rule, |normal| {
                count += 1.0;
                let at = |mu| normal.iter().enumerate().map(|(i, a)| a * basis.function(i, mu)).sum();
                let values: Vec<f64> = rule.distinct_nodes().into_iter().map(at).collect();
                assert!(values.iter().all(|&value| value > -1e-11), "{model} cuts off a node");
                assert!(values.iter().filter(|value| value.abs() < 1e-11).count() >= model.moments() - 1);
            });
            assert_eq!(count, FacetCounts::new(model, 14).closed_form, "{model}");
        }
    }
}
