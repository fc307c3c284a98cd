//! The problem's data, sampled at the quadrature points and checked.

use super::block::{Block, Sampling};
use super::element::MAX_POINTS;
use super::setup::Setup;
use super::{Input, SolverError};
use crate::angular::Model;
use crate::problem::{Function, Sampler};
use crate::simd::{Dispatcher, LANES, Lanes, Mask, Vector, kernel};

/// A density below this is a true vacuum.
pub(super) const VACUUM_DENSITY: f64 = 1e-100;
/// A value above this has as good as overflowed.
pub(super) const HUGE: f64 = 1e100;

/// A function of the angle whose moments the scheme needs.
pub(super) struct Density {
    input: Input,
    pub sampler: Box<dyn Sampler>,
    pub unsteady: bool,
    scaled_to: Option<f64>,
}

impl Density {
    pub fn new(
        input: Input,
        function: &Function,
        scaled_to: Option<f64>,
        angles: &[f64],
        path: Dispatcher,
    ) -> Self {
        Self { input, sampler: function.sampler(angles, path), unsteady: function.varies.t, scaled_to }
    }
}

impl Setup {
    /// σ_a and σ_s at each point of a block.
    pub(super) fn coefficients(&self, first: usize) -> Result<[[Lanes; MAX_POINTS]; 2], SolverError> {
        let sample = |input, function: &Function| {
            let mut values = [Lanes::default(); MAX_POINTS];
            for (point, y, share) in self.element.samples() {
                for (sum, x) in values[point].0.iter_mut().zip(self.mesh.sample_points(first, y).0) {
                    let value = function.at(0.0, x, 0.0);
                    if !(0.0..HUGE).contains(&value) {
                        return Err(SolverError::BadValue { input, value, t: 0.0, x, mu: 0.0 });
                    }
                    *sum += share * value;
                }
            }
            Ok(values)
        };
        Ok([
            sample(Input::Absorption, &self.problem.absorption)?,
            sample(Input::Scattering, &self.problem.scattering)?,
        ])
    }

    /// Leaves w·ψ at each angle in `scratch.weighted`, and its moments in `scratch.moments`.
    /// Returns the lanes that got the floor.
    #[inline(always)]
    pub(super) fn sample<V: Vector>(
        &self,
        density: &Density,
        t: f64,
        x: &Lanes,
        scratch: &mut Sampling,
    ) -> Result<Mask, SolverError> {
        density.sampler.sample(t, x, &mut scratch.formula, &mut scratch.weighted);
        let (rule, input) = (&self.basis.rule, density.input);
        let weighted = V::view_mut(&mut scratch.weighted);
        let lowest = if input == Input::Source { -HUGE } else { -f64::MIN_POSITIVE };
        let (mut mass, mut even) = (V::zero(), Mask::ALL);
        let first = weighted[0];
        for (value, (mu, weight)) in weighted.iter_mut().zip(rule.points()) {
            if let Some(lane) = (!(value.above(lowest) & value.below(HUGE))).lanes().next() {
                return Err(SolverError::BadValue {
                    input,
                    value: value.store().0[lane],
                    t,
                    x: x.0[lane],
                    mu,
                });
            }
            even = even & !(value.less(first) | first.less(*value));
            *value = value.times(weight);
            mass = mass + *value;
        }
        let needs_floor = input != Input::Source && self.basis.model.is_entropy_based();
        let empty = mass.below(VACUUM_DENSITY);
        let floored = if needs_floor { empty } else { Mask::NONE };
        if floored.any() || density.scaled_to.is_some() {
            let scale = if let Some(wanted) = density.scaled_to {
                (V::splat(wanted) / mass).only(!empty)
            } else {
                V::splat(1.0)
            };
            for (value, &weight) in weighted.iter_mut().zip(&rule.weights) {
                *value = V::select(floored, V::splat(weight * self.problem.floor), *value * scale);
            }
        }
        let moments = V::view_mut(&mut scratch.moments);
        V::apply(&self.basis.values, weighted, moments);
        if let Model::Legendre(_) = self.basis.model {
            // Isotropic data have no higher Legendre moments, not even rounding errors.
            for moment in &mut moments[1..] {
                *moment = moment.only(!even);
            }
        }
        Ok(floored)
    }

    /// The moments of `density` at each point of a block. Returns how many points got the floor.
    #[inline(always)]
    pub(super) fn sample_block<V: Vector>(
        &self,
        density: &Density,
        t: f64,
        first: usize,
        points: &mut [Lanes],
        scratch: &mut Sampling,
    ) -> Result<u64, SolverError> {
        kernel!(V, {
            let (n, lanes) = (self.basis.len(), Mask::first(LANES.min(self.mesh.cells - first)));
            points.fill(Lanes::default());
            let mut floored = 0;
            for (point, y, share) in self.element.samples() {
                floored += (self.sample::<V>(density, t, &self.mesh.sample_points(first, y), scratch)?
                    & lanes)
                    .count();
                for (sum, &moment) in
                    V::view_mut(&mut points[point * n..]).iter_mut().zip(V::view(&scratch.moments))
                {
                    *sum = *sum + moment.times(share);
                }
            }
            Ok(floored)
        })
    }

    /// Brings the block's source to time `t`.
    #[inline(always)]
    pub(super) fn refresh_source<V: Vector>(
        &self,
        t: f64,
        block: &mut Block,
        scratch: &mut Sampling,
    ) -> Result<(), SolverError> {
        if let Some(source) = &self.source
            && block.source_time.is_none_or(|time| source.unsteady && time != t)
        {
            self.sample_block::<V>(source, t, block.first, &mut block.source, scratch)?;
            block.source_time = Some(t);
        }
        Ok(())
    }

    /// Adds the pulses. One on an edge is shared by the two cells there; any other fills its own cell.
    pub(super) fn add_pulses(&self, block: &mut Block) {
        let cells = self.mesh.cells;
        for pulse in &self.problem.pulses {
            let halves = match self.mesh.edge_at(pulse.position) {
                Some(edge) if self.problem.walls.is_none() => {
                    [Some((edge + cells - 1) % cells), Some(edge % cells)]
                }
                Some(edge) => [edge.checked_sub(1), Some(edge)],
                None => [Some(self.mesh.locate(pulse.position).0); 2],
            };
            for lane in
                halves.into_iter().flatten().filter_map(|cell| block.lane_of(cell)).collect::<Vec<_>>()
            {
                for (mean, isotropic) in block.coefficients.iter_mut().zip(&self.basis.isotropic) {
                    mean.0[lane] += isotropic * pulse.strength / self.mesh.width();
                }
            }
        }
    }
}
