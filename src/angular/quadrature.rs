//! Gauss and Gauss-Lobatto rules.

use std::f64::consts::PI;
use std::ops::Range;

use super::Side;

/// The Legendre polynomials P₀(x), P₁(x), …
pub(crate) fn legendre(x: f64) -> impl Iterator<Item = f64> {
    (0u32..).scan((0.0, 1.0), move |(previous, current), l| {
        let (value, l) = (*current, f64::from(l));
        *current = ((2.0 * l + 1.0) * x * value - l * *previous) / (l + 1.0);
        *previous = value;
        Some(value)
    })
}

/// A quadrature rule with ascending nodes.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub nodes: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Rule {
    /// The Gauss-Lobatto rule on [-1, 1] with `points` ≥ 2 nodes.
    pub fn lobatto(points: usize) -> Self {
        let degree = points - 1;
        let last_two = |x| legendre(x).take(points).fold((0.0, 0.0), |(_, last), p| (last, p));
        // The nodes are the roots of x·P_n − P_{n−1}, whose derivative is (n + 1)·P_n.
        let root = |i: usize| {
            (0..8).fold(-(PI * i as f64 / degree as f64).cos(), |x, _| {
                let (lower, p) = last_two(x);
                x - (x * p - lower) / (points as f64 * p)
            })
        };
        let roots: Vec<f64> = (0..points).map(root).collect();
        let nodes: Vec<f64> = (0..points).map(|i| (roots[i] - roots[degree - i]) / 2.0).collect();
        let weights =
            nodes.iter().map(|&x| 2.0 / ((points * degree) as f64 * last_two(x).1.powi(2))).collect();
        Self { nodes, weights }
    }

    /// The Gauss-Legendre rule on [-1, 1].
    pub fn gauss(points: usize) -> Self {
        // P_n and its derivative.
        let evaluate = |x: f64| {
            let (lower, p) = legendre(x).take(points + 1).fold((0.0, 0.0), |(_, last), p| (last, p));
            (p, points as f64 * (lower - x * p) / (1.0 - x * x))
        };
        let root = |i: usize| {
            (0..6).fold(-(PI * (i as f64 + 0.75) / (points as f64 + 0.5)).cos(), |x, _| {
                let (p, slope) = evaluate(x);
                x - p / slope
            })
        };
        let roots: Vec<f64> = (0..points).map(root).collect();
        let nodes: Vec<f64> = (0..points).map(|i| (roots[i] - roots[points - 1 - i]) / 2.0).collect();
        let weights = nodes.iter().map(|&x| 2.0 / ((1.0 - x * x) * evaluate(x).1.powi(2))).collect();
        Self { nodes, weights }
    }

    /// The paper's angular rule (Section 4): a Lobatto rule on each half of [-1, 1]. Zero appears twice.
    pub fn angular(nodes: usize) -> Self {
        Self::lobatto(nodes / 2).composite(-1.0, 1.0, 2)
    }

    /// This rule on each of `panels` equal parts of [`from`, `to`].
    pub fn composite(&self, from: f64, to: f64, panels: usize) -> Self {
        let half = (to - from) / (2 * panels) as f64;
        let centres = (0..panels).map(|panel| from + (2 * panel + 1) as f64 * half);
        Self {
            nodes: centres.flat_map(|centre| self.nodes.iter().map(move |x| centre + half * x)).collect(),
            weights: self.weights.iter().map(|w| half * w).collect::<Vec<_>>().repeat(panels),
        }
    }

    /// This rule on each of the intervals between the `edges`.
    pub fn between(&self, edges: &[f64]) -> Self {
        let mut rule = Self { nodes: Vec::new(), weights: Vec::new() };
        for ends in edges.windows(2) {
            for (x, weight) in self.points() {
                rule.nodes.push(ends[0] * ((1.0 - x) / 2.0) + ends[1] * ((1.0 + x) / 2.0));
                rule.weights.push(weight * (ends[1] - ends[0]) / 2.0);
            }
        }
        rule
    }

    /// An angle in the same panel as node `q`, which tells the two copies of a shared node apart.
    pub fn inside(&self, q: usize) -> f64 {
        let nodes = &self.nodes;
        if nodes.get(q + 1) == Some(&nodes[q]) {
            nodes[q - 1]
        } else if q > 0 && nodes[q - 1] == nodes[q] {
            nodes[q + 1]
        } else {
            nodes[q]
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The nodes of a symmetric rule that move towards `side`.
    pub fn towards(&self, side: Side) -> Range<usize> {
        match side {
            Side::Left => 0..self.len() / 2,
            Side::Right => self.len().div_ceil(2)..self.len(),
        }
    }

    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.nodes.iter().copied().zip(self.weights.iter().copied())
    }

    /// The points and weights of a rule on [-1, 1], moved to [`from`, `to`].
    pub fn on(&self, from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> + use<'_> {
        let (centre, half) = ((from + to) / 2.0, (to - from) / 2.0);
        self.points().map(move |(y, weight)| (centre + half * y, half * weight))
    }

    /// These `nodes`, without the second copy of one that two panels share.
    #[cfg(feature = "spec")]
    pub fn distinct(&self, nodes: Range<usize>) -> impl Iterator<Item = usize> {
        nodes.clone().filter(move |&q| q == nodes.start || self.nodes[q] - self.nodes[q - 1] > 1e-12)
    }

    pub fn integrate(&self, mut f: impl FnMut(f64) -> f64) -> f64 {
        self.points().map(|(x, w)| w * f(x)).sum()
    }

    /// The angular rule's nodes with a double zero moved just into their halves, for data that jump at μ = 0.
    pub fn sample_angles(&self) -> Vec<f64> {
        let (mut angles, half) = (self.nodes.clone(), self.len() / 2);
        if angles[half - 1] == angles[half] {
            (angles[half - 1], angles[half]) = (-1e-30, 1e-30);
        }
        angles
    }

    pub fn distinct_nodes(&self) -> Vec<f64> {
        let mut nodes = self.nodes.clone();
        nodes.dedup();
        nodes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lobatto_is_exact_to_its_degree_and_no_further() {
        for points in [2, 3, 4, 5, 20, 100] {
            let rule = Rule::lobatto(points);
            let integral = |l| rule.integrate(|x| legendre(x).nth(l).unwrap());
            assert!((integral(0) - 2.0).abs() < 1e-14);
            assert!((1..=2 * points - 3).all(|l| integral(l).abs() < 1e-14));
            assert!(integral(2 * points - 2).abs() > 1e-2);
        }
    }

    #[test]
    fn gauss_is_exact_to_its_degree_and_no_further() {
        for points in [1, 2, 3, 8, 256] {
            let rule = Rule::gauss(points);
            let integral = |l| rule.integrate(|x| legendre(x).nth(l).unwrap());
            assert!((integral(0) - 2.0).abs() < 1e-14);
            assert!((1..2 * points).all(|l| integral(l).abs() < 1e-14));
            assert!(integral(2 * points).abs() > 1e-2);
        }
    }

    #[test]
    fn the_papers_rule_has_the_node_that_the_paper_names() {
        let nodes = Rule::angular(40).distinct_nodes();
        assert_eq!(nodes.len(), 39);
        assert!(nodes.iter().any(|mu| (mu - 0.5403).abs() < 5e-5));
        assert!(nodes.iter().zip(nodes.iter().rev()).all(|(a, b)| *a == -b));
    }
}
