//! Limits the emptier half of the directions on its own, for a basis that tells the two halves apart.
//!
//! Nothing comes in at a vacuum wall, so there the moments of the incoming half sit on the apex of their
//! cone, and any error puts them outside. Scaling the whole cell for that takes the slope of the outgoing half
//! too, in every stage: the last cell of MM_N would lose its slope, regain it and lose it again.

use crate::angular::{Basis, Side};
use crate::closure::Ray;
use crate::dg::state::{Block, Scratch};
use crate::realizability::PAPER_EPSILON;
use crate::simd::{Mask, Vector};

/// For each side, the moments that belong to the directions towards it alone.
pub(super) struct Halves([Vec<usize>; 2]);

impl Halves {
    pub fn of(basis: &Basis) -> Option<Self> {
        let halves = Side::BOTH.map(|side| {
            let vanishes_opposite =
                |b: &[f64]| b[basis.rule.towards(side.opposite())].iter().all(|&b| b == 0.0);
            basis.rows().enumerate().filter(|(_, b)| vanishes_opposite(b)).map(|(i, _)| i).collect::<Vec<_>>()
        });
        halves.iter().all(|half| !half.is_empty()).then_some(Self(halves))
    }

    /// Scales the modes of each cell's emptier half, for the points whose `needed` θ is above zero.
    /// Returns whether that changed any cell.
    #[inline(always)]
    pub fn limit<V: Vector>(&self, needed: &[V], block: &mut Block, scratch: &mut Scratch) -> bool {
        let (n, trial) = (block.moments(), &mut scratch.vectors[0]);
        let mean = &block.coefficients[..n];
        let [leftward, rightward] = Side::BOTH.map(|side| mean[self.0[side][0]]);
        let left_is_emptier = V::load(leftward).abs().less(V::load(rightward).abs());
        let emptier: [Mask; 2] = [left_is_emptier, !left_is_emptier];

        let mut theta = V::zero();
        for ((point, memory), needed) in block.points.chunks_exact(n).zip(&mut block.at_points).zip(needed) {
            let lanes = needed.above(0.0);
            if lanes.any() {
                // Only that half comes from the point. The density is ample, so that it sets no bound.
                trial.copy_from_slice(mean);
                trial[0] = V::load(mean[0]).times(2.0).store();
                for side in Side::BOTH {
                    for &i in &self.0[side] {
                        trial[i] = V::select(emptier[side], V::load(point[i]), V::load(mean[i])).store();
                    }
                }
                let ray = Ray { anchor: mean, point: trial, lanes, epsilon: PAPER_EPSILON };
                theta = theta.max(V::load(scratch.closure.theta(ray, memory)));
            }
        }
        for mode in V::view_mut(&mut block.coefficients).chunks_exact_mut(n).skip(1) {
            for side in Side::BOTH {
                for &i in &self.0[side] {
                    mode[i] = mode[i].sub_product(theta.only(emptier[side]), mode[i]);
                }
            }
        }
        theta.above(0.0).any()
    }
}
