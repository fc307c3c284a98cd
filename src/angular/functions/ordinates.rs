//! Discrete ordinates: a function for each direction, so that a moment is w·ψ there.

use super::Functions;
use crate::angular::{Local, Rule};

/// 1, and the indicators of all directions but the first. They are the Gauss nodes of each half of [−1, 1].
#[derive(Debug)]
pub(crate) struct Ordinates {
    rule: Rule,
    /// Where the angles that belong to each direction end. Each has a range as wide as its weight.
    ends: Vec<f64>,
    local: Local,
}

impl Ordinates {
    pub fn new(directions: usize) -> Self {
        let rule = Rule::gauss(directions / 2).composite(-1.0, 1.0, 2);
        let ends = rule.weights.iter().scan(-1.0, |end, weight| {
            *end += weight;
            Some(*end)
        });
        Self { ends: ends.collect(), local: Local::first_replaced(rule.nodes.clone()), rule }
    }
}

impl Functions for Ordinates {
    fn value(&self, i: usize, mu: f64, _: f64) -> f64 {
        let direction = self.ends.partition_point(|&end| end < mu).min(self.rule.len() - 1);
        f64::from(i == 0 || i == direction)
    }

    fn fewest_nodes(&self) -> usize {
        self.rule.len()
    }

    fn default_nodes(&self) -> usize {
        self.rule.len()
    }

    /// The directions are the rule, whatever is asked for.
    fn rule(&self, _: usize) -> Option<Rule> {
        Some(self.rule.clone())
    }

    fn local(&self) -> Option<&Local> {
        Some(&self.local)
    }
}
