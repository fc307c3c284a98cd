//! What follows the projection and each stage: the repair of means, the slope limiter, and the
//! realizability limiter, in that order (Sections 3.4 and 3.5).

mod means;
mod realizability;
mod slopes;

#[cfg(feature = "harness")]
pub(crate) use realizability::limit_field;
use slopes::CharacteristicLimiter;

use super::grid::Element;
use super::interface::{Scheme, SolverError};
use super::state::{Block, Scratch};
use crate::closure::BatchClosure;
use crate::simd::Vector;

pub(super) struct Limiters {
    slopes: Option<CharacteristicLimiter>,
    realizable: bool,
    mean_margin: f64,
    isotropic: Vec<f64>,
}

impl Limiters {
    pub fn new(scheme: &Scheme, closure: &dyn BatchClosure) -> Self {
        Self {
            slopes: CharacteristicLimiter::new(scheme),
            realizable: closure.nature().realizable,
            mean_margin: scheme.mean_margin,
            isotropic: closure.basis().isotropic.clone(),
        }
    }

    /// How many modes of its neighbours a cell needs.
    pub fn shared_modes(&self) -> usize {
        self.slopes.as_ref().map_or(0, CharacteristicLimiter::shared_modes)
    }

    /// Checks the cell means, and keeps them the scheme's margin inside the realizable set.
    #[inline(always)]
    pub fn repair_means<V: Vector>(
        &self,
        t: f64,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        means::require_finite::<V>(t, block)?;
        if self.realizable {
            means::keep_positive::<V>(t, &self.isotropic, block)?;
            if self.mean_margin > 0.0 {
                means::keep_inside::<V>(self.mean_margin, &self.isotropic, block, scratch);
            }
        }
        Ok(())
    }

    /// The ghost cells must be up to date.
    #[inline(always)]
    pub fn limit_slopes<V: Vector>(
        &self,
        t: f64,
        block: &mut Block,
        scratch: &mut Scratch,
    ) -> Result<(), SolverError> {
        match &self.slopes {
            Some(limiter) => limiter.limit::<V>(block, scratch).map_err(|failure| block.locate(failure, t)),
            None => Ok(()),
        }
    }

    /// Evaluates the moments at the points, and makes them realizable.
    #[inline(always)]
    pub fn limit_points<V: Vector>(&self, element: &Element, block: &mut Block, scratch: &mut Scratch) {
        element.evaluate::<V>(&block.coefficients, &mut block.points);
        if self.realizable && element.modes > 1 {
            realizability::limit::<V>(element, block, &mut *scratch.closure);
        }
    }
}
