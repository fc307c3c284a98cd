//! Functions that are linear on each of some equal intervals: hat functions and partial moments.

use super::{Functions, MOST_NODES, PAPER_NODES};
use crate::angular::{Local, Rule};
use crate::simd::Banded;

/// Three Lobatto nodes on each panel integrate μ·b·ψ exactly for a linear ansatz.
const FEWEST_PER_PANEL: usize = 3;
const DEFAULT_PER_PANEL: usize = 5;

/// This many equal intervals of [−1, 1].
#[derive(Clone, Copy, Debug)]
struct Intervals(usize);

impl Intervals {
    fn edge(self, k: usize) -> f64 {
        (2.0 * k as f64 - self.0 as f64) / self.0 as f64
    }

    fn containing(self, mu: f64) -> usize {
        (((mu + 1.0) / 2.0 * self.0 as f64) as usize).min(self.0 - 1)
    }

    /// The rule's panels: the intervals, with a middle one cut at μ = 0 so that half-range integrals are exact.
    fn panels(self) -> usize {
        self.0.next_multiple_of(2)
    }

    fn default_nodes(self) -> usize {
        (DEFAULT_PER_PANEL * self.panels()).max(PAPER_NODES.next_multiple_of(self.panels()))
    }

    /// A Lobatto rule on each panel, with at least `nodes` in all. An odd multiple of the intervals cuts none.
    fn rule(self, nodes: usize) -> Option<Rule> {
        let mut edges: Vec<f64> = (0..=self.0).map(|k| self.edge(k)).collect();
        if nodes.is_multiple_of(2) && self.0 % 2 == 1 {
            edges.insert(edges.len() / 2, 0.0);
        }
        let panels = edges.len() - 1;
        let suits = (FEWEST_PER_PANEL * panels..=MOST_NODES).contains(&nodes)
            && (nodes.is_multiple_of(2) || nodes.is_multiple_of(self.0));
        suits.then(|| Rule::lobatto(nodes.div_ceil(panels)).between(&edges))
    }
}

#[derive(Debug)]
pub(crate) struct Pieces {
    intervals: Intervals,
    /// Hat functions are continuous, and partial moments jump between the intervals.
    continuous: bool,
    local: Local,
}

impl Pieces {
    /// 1, and all hat functions but the one at μ = −1.
    pub fn hats(moments: usize) -> Self {
        let intervals = Intervals(moments - 1);
        let local = Local::first_replaced((0..moments).map(|k| intervals.edge(k)).collect());
        Self { intervals, continuous: true, local }
    }

    /// 1 and μ on each interval, except that the very first function is 1 everywhere.
    ///
    /// Their local functions are the two halves of a hat function on each interval.
    pub fn partial(moments: usize) -> Self {
        let intervals = Intervals(moments / 2);
        let angles: Vec<f64> = (0..moments).map(|j| intervals.edge(j.div_ceil(2))).collect();
        let to_moments = Banded::new(moments, moments, |i, j| match (i / 2 == j / 2, i % 2) {
            (true, 1) => angles[j],
            (same_interval, _) => f64::from(same_interval || i == 0),
        });
        let from_moments = Banded::of_map(moments, |moments| {
            let mut partial = moments.to_vec();
            partial[0] -= moments[2..].iter().step_by(2).sum::<f64>();
            let halves = |(&[mass, current], &[left, right]): (&[f64; 2], &[f64; 2])| {
                [(right * mass - current) / (right - left), (current - left * mass) / (right - left)]
            };
            partial.as_chunks().0.iter().zip(angles.as_chunks().0).flat_map(halves).collect()
        });
        Self { intervals, continuous: false, local: Local { angles, from_moments, to_moments } }
    }

    fn hat(&self, i: usize, mu: f64) -> f64 {
        let peaks = &self.local.angles;
        let foot = if mu <= peaks[i] { peaks[i - 1] } else { peaks.get(i + 1).copied().unwrap_or(f64::MAX) };
        ((mu - foot) / (peaks[i] - foot)).max(0.0)
    }
}

impl Functions for Pieces {
    fn value(&self, i: usize, mu: f64, inside: f64) -> f64 {
        // The two copies of a shared node lie on an edge, where rounding could pick either interval.
        let interval = self.intervals.containing(mu.midpoint(inside));
        match i {
            0 => 1.0,
            _ if self.continuous => self.hat(i, mu),
            _ if i / 2 != interval => 0.0,
            _ => mu.powi(i as i32 % 2),
        }
    }

    fn fewest_nodes(&self) -> usize {
        FEWEST_PER_PANEL * self.intervals.panels()
    }

    fn default_nodes(&self) -> usize {
        self.intervals.default_nodes()
    }

    fn rule(&self, nodes: usize) -> Option<Rule> {
        self.intervals.rule(nodes)
    }

    fn local(&self) -> Option<&Local> {
        Some(&self.local)
    }
}
