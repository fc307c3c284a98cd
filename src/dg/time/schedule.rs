//! The division of time into steps.

/// The steps from one output time to the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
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
