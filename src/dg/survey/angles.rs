//! What the angular rule makes of a density.

use super::{MATTERS, Probe, Survey};
use crate::dg::interface::{Input, Warning};
use crate::dg::state::VACUUM_DENSITY;

impl Survey<'_> {
    pub(super) fn angular_warnings(&self, probe: &Probe) -> Vec<Warning> {
        let (datum, rule) = (probe.datum, &self.parts.basis.rule);
        let [lowest, highest] = datum.region([0.0; 2]).mu;
        let nodes = rule.sample_angles().into_iter().zip(rule.weights.iter().copied());
        let nodes: Vec<_> = nodes.filter(|(mu, _)| (lowest..=highest).contains(mu)).collect();

        let (mut total, mut missed, mut excess) = (0.0, 0.0, 0.0);
        let (mut has_vacuum, mut has_negative) = (false, false);
        for (t, duration) in probe.times() {
            for (x, width) in probe.positions(t) {
                let mut seen = 0.0;
                for &(mu, weight) in &nodes {
                    let value = datum.function.at(t, x, mu);
                    seen += weight * probe.importance(mu) * value.abs();
                    has_negative |= value < 0.0;
                }
                has_vacuum |= seen < VACUUM_DENSITY;
                let truth = if datum.function.varies.mu { probe.density(t, x) } else { seen };
                total += duration * width * truth;
                missed += duration * width * (seen - truth).abs();
                excess += duration * width * (seen - truth);
            }
        }

        let (input, is_source) = (datum.input, datum.input == Input::Source);
        let floor = self.parts.visible_floor.filter(|_| has_vacuum && !is_source);
        let found = [
            (missed > MATTERS * total)
                .then(|| Warning::Unresolved { input, ratio: 1.0 + missed.copysign(excess) / total }),
            floor.map(|floor| Warning::Floored { input, floor }),
            (self.parts.nature.realizable && has_negative && is_source).then_some(Warning::NegativeSource),
        ];
        found.into_iter().flatten().collect()
    }
}
