//! Strong-stability-preserving Runge-Kutta methods (Section 3.2), and the division of time into steps.

use serde::{Deserialize, Serialize};

/// A strong-stability-preserving Runge-Kutta method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "harness", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TimeStepper {
    /// Forward Euler.
    Euler,
    /// SSP(2,2).
    Ssp2,
    /// SSP(3,3).
    Ssp3,
    /// Ketcheson's SSP(10,4).
    Ssp4,
}

/// One forward Euler step e, then the convex combination u = keep·saved + (1 − keep)·e.
///
/// `saved` starts each time step as u.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stage {
    /// When the operator is evaluated, as a fraction of the step.
    pub time: f64,
    pub keep: f64,
    /// Afterwards, saved becomes (1 − save)·saved + save·e.
    pub save: f64,
    /// The Butcher weight, with which this stage counts in the mass balance.
    pub weight: f64,
}

const fn stage(time: f64, keep: f64, weight: f64) -> Stage {
    Stage { time, keep, save: 0.0, weight }
}

const EULER: [Stage; 1] = [stage(0.0, 0.0, 1.0)];
const SSP2: [Stage; 2] = [stage(0.0, 0.0, 0.5), stage(1.0, 0.5, 0.5)];
const SSP3: [Stage; 3] =
    [stage(0.0, 0.0, 1.0 / 6.0), stage(1.0, 0.75, 1.0 / 6.0), stage(0.5, 1.0 / 3.0, 2.0 / 3.0)];
const SSP4: [Stage; 10] = [
    stage(0.0, 0.0, 0.1),
    stage(1.0 / 6.0, 0.0, 0.1),
    stage(2.0 / 6.0, 0.0, 0.1),
    stage(3.0 / 6.0, 0.0, 0.1),
    Stage { time: 4.0 / 6.0, keep: 0.6, save: 0.9, weight: 0.1 },
    stage(2.0 / 6.0, 0.0, 0.1),
    stage(3.0 / 6.0, 0.0, 0.1),
    stage(4.0 / 6.0, 0.0, 0.1),
    stage(5.0 / 6.0, 0.0, 0.1),
    stage(1.0, 0.4, 0.1),
];

impl TimeStepper {
    /// The method whose order matches polynomials of this degree.
    pub(crate) fn for_degree(degree: usize) -> Self {
        [Self::Euler, Self::Ssp2, Self::Ssp3, Self::Ssp4][degree.min(3)]
    }

    pub(crate) fn stages(self) -> &'static [Stage] {
        match self {
            Self::Euler => &EULER,
            Self::Ssp2 => &SSP2,
            Self::Ssp3 => &SSP3,
            Self::Ssp4 => &SSP4,
        }
    }

    /// The SSP coefficient: how many times longer the step is than its Euler steps.
    pub(super) fn coefficient(self) -> f64 {
        if self == Self::Ssp4 { 6.0 } else { 1.0 }
    }
}

/// The steps from one output time to the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    pub steps: u64,
    pub length: f64,
    from: f64,
    to: f64,
}

impl Schedule {
    /// Fixed steps with the last one shortened, or else the fewest equal steps strictly below `bound`.
    pub fn new(from: f64, to: f64, bound: f64, fixed: Option<f64>) -> Self {
        // The ratio is often a whole number, and the count must not hang on its rounding.
        const SLACK: f64 = 1e-12;
        let span = to - from;
        let steps = match fixed {
            _ if span <= 0.0 => 0.0,
            Some(length) => (span / length * (1.0 - SLACK)).ceil(),
            None => (span / bound * (1.0 + SLACK)).floor() + 1.0,
        };
        Self { steps: steps as u64, length: fixed.unwrap_or(span / steps), from, to }
    }

    /// The time after `steps` steps.
    pub fn time(&self, steps: u64) -> f64 {
        if steps == self.steps { self.to } else { self.from + steps as f64 * self.length }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn whole_ratios_get_one_more_step_and_fixed_steps_end_short() {
        for cells in [20, 40, 80, 160, 320, 640] {
            let bound = 2.0 * PI / cells as f64 / 12.0;
            assert_eq!(Schedule::new(0.0, PI / 5.0, bound, None).steps, cells * 12 / 10 + 1);
        }
        let fixed = Schedule::new(0.0, 0.25, 1.0, Some(0.0049));
        assert_eq!((fixed.steps, fixed.time(51), fixed.time(52)), (52, 51.0 * 0.0049, 0.25));
        assert_eq!(Schedule::new(0.0, 0.3, 1.0, Some(0.1)).steps, 3);
    }
}
