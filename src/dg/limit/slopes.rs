//! Slope limiters in characteristic fields: the TVB minmod limiter of Section 3.5, and the
//! hierarchical limiter of Krivodonova (2007).

use super::block::{Block, Breakdown, Scratch};
use super::boundary::{LEFT, RIGHT, neighbours};
use super::element::MAX_DEGREE;
use super::setup::{Closure, Setup};
use super::{SlopeLimiter, SolverError};
use crate::closure::{Characteristics, EntropyClosure, MAX_CONDITION};
use crate::simd::{Lanes, Mask, Vector, kernel};

/// The bound on the fields comes from an ansatz one unevaluated Newton step away; this covers the gap.
const BOUND_SAFETY: f64 = 2.0;

/// An entry of the eigenvector matrices: shared by all cells, or one for each.
trait Entry: Copy {
    fn get<V: Vector>(self) -> V;
}

impl Entry for f64 {
    #[inline(always)]
    fn get<V: Vector>(self) -> V {
        V::splat(self)
    }
}

impl Entry for Lanes {
    #[inline(always)]
    fn get<V: Vector>(self) -> V {
        V::load(self)
    }
}

#[inline(always)]
fn minmod<V: Vector>(a: V, b: V, c: V) -> V {
    a.min(b).min(c).max(V::zero()) + a.max(b).max(c).min(V::zero())
}

#[inline(always)]
fn component<V: Vector, T: Entry>(left: &[T], x: &[Lanes]) -> V {
    let mut sum = V::zero();
    for (&entry, &x) in left.iter().zip(V::view(x)) {
        sum = sum.add_product(entry.get(), x);
    }
    sum
}

impl Setup {
    #[inline(always)]
    pub(super) fn limit_slopes<V: Vector>(
        &self,
        t: f64,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        if self.scheme.degree == 0 || self.scheme.slope_limiter == SlopeLimiter::None {
            return Ok(());
        }
        for side in [LEFT, RIGHT] {
            let entries = V::view_mut(&mut scratch.differences[side]).iter_mut().zip(&block.coefficients);
            for ((difference, &own), &ghost) in entries.zip(&block.ghosts[side].coefficients) {
                let step = neighbours::<V>(own, side, ghost, block.cells) - V::load(own);
                *difference = if side == RIGHT { step } else { -step };
            }
        }
        let mut suspects = self.suspects::<V>(None, block, scratch);
        if !suspects.any() {
            return Ok(());
        }
        let n = self.basis.len();
        match &self.closure {
            Closure::Linear(closure) => {
                kernel!(
                    V,
                    self.limit_fields::<V, _>(
                        &closure.characteristics,
                        suspects,
                        block,
                        &scratch.differences,
                        &mut scratch.local
                    )
                );
            }
            Closure::Entropy { closure, .. } => {
                let (warm, work) = (&mut block.at_mean.warm, &mut block.work.closure);
                let failed = closure.solve(
                    &block.coefficients[..n],
                    suspects,
                    V::zero(),
                    warm,
                    &mut scratch.closure,
                    work,
                );
                self.require_none(failed, Breakdown::Closure, block.first, t)?;
                suspects = suspects & self.suspects::<V>(Some(closure), block, scratch);
                if suspects.any() {
                    let (warm, work) = (&mut block.at_mean.warm, &mut block.work);
                    let settled = suspects
                        & !closure.settle::<V>(suspects, warm, &mut scratch.closure, &mut work.closure);
                    let sound = closure.characteristics::<V>(
                        warm,
                        &mut block.speeds,
                        settled,
                        &mut scratch.closure,
                        &mut scratch.fields,
                    );
                    work.decompositions += suspects.count();
                    work.scalar_fallbacks += (suspects & !sound).count();
                    kernel!(
                        V,
                        self.limit_fields::<V, _>(
                            &scratch.fields,
                            suspects,
                            block,
                            &scratch.differences,
                            &mut scratch.local
                        )
                    );
                }
            }
        }
        Ok(())
    }

    /// M·Δx².
    fn tvb_threshold(&self) -> f64 {
        self.scheme.tvb_constant * self.mesh.width().powi(2)
    }

    /// The cells in which some field might be limited, judged by κ_jac or by the ansatz at the mean.
    #[inline(always)]
    fn suspects<V: Vector>(
        &self,
        closure: Option<&EntropyClosure>,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Mask {
        let n = self.basis.len();
        let coefficients = V::view(&block.coefficients);
        if self.scheme.slope_limiter == SlopeLimiter::Hierarchical {
            let (mean, rest) = coefficients.split_at(n);
            return V::dot(mean, mean).times(1e-28).less(V::dot(rest, rest)) & block.lanes();
        }
        // A field trips only if its slope reaches the threshold and a difference strays further than
        // that from twice the slope.
        let (slope, x) = (&coefficients[n..2 * n], &mut V::view_mut(&mut scratch.spare)[..n]);
        let mut large = [Mask::NONE; 3];
        for (which, large) in large.iter_mut().enumerate() {
            for i in 0..n {
                x[i] = if which == 2 {
                    slope[i]
                } else {
                    V::load(scratch.differences[which][i]).sub_product(V::splat(2.0), slope[i])
                };
            }
            let bound = match closure {
                Some(closure) => closure.field_bound(&mut block.at_mean.warm, x).times(BOUND_SAFETY),
                None => V::dot(x, x).times(MAX_CONDITION * MAX_CONDITION),
            };
            *large = !bound.below(self.tvb_threshold().powi(2));
        }
        (large[LEFT] | large[RIGHT]) & large[2] & block.lanes()
    }

    /// Limits each field on its own; a field that does not trip keeps all its modes.
    #[inline(always)]
    fn limit_fields<V: Vector, T: Entry>(
        &self,
        fields: &Characteristics<T>,
        lanes: Mask,
        block: &mut Block,
        differences: &[Vec<Lanes>; 2],
        original: &mut [Lanes],
    ) {
        let (n, degree) = (self.basis.len(), self.scheme.degree);
        let hierarchical = self.scheme.slope_limiter == SlopeLimiter::Hierarchical;
        original[..block.coefficients.len()].copy_from_slice(&block.coefficients);
        let mut changed = Mask::NONE;
        for (field, left) in fields.left.chunks_exact(n).enumerate() {
            let mut changes = [V::zero(); MAX_DEGREE + 1];
            let mut tripped = Mask::NONE;
            // The hierarchical limiter works down from the top mode until one passes; minmod tests the slope.
            let mut open = lanes;
            for mode in (1..=if hierarchical { degree } else { 1 }).rev() {
                let value: V = component(left, &original[mode * n..]);
                let below = (mode - 1) * n;
                let limited = minmod(
                    value,
                    component(left, &differences[LEFT][below..]),
                    component(left, &differences[RIGHT][below..]),
                );
                open = open & limited.abs().less(value.abs());
                if !hierarchical {
                    open = open & !value.abs().below(self.tvb_threshold());
                }
                changes[mode] = (limited - value).only(open);
                tripped = tripped | open;
            }
            if !tripped.any() {
                continue;
            }
            for mode in 1..=degree {
                if !hierarchical && mode > 1 {
                    changes[mode] = -component::<V, T>(left, &original[mode * n..]).only(tripped);
                }
                for (i, coefficient) in
                    V::view_mut(&mut block.coefficients[mode * n..][..n]).iter_mut().enumerate()
                {
                    *coefficient = coefficient.add_product(fields.right[i * n + field].get(), changes[mode]);
                }
            }
            changed = changed | tripped;
        }
        block.work.slope_limited += changed.count();
    }
}
