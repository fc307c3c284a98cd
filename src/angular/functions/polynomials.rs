//! Polynomials on [−1, 1], or on each half of it.

use std::sync::Arc;

use super::chebyshev::{Chebyshev, MixedChebyshev};
use super::{Functions, PAPER_NODES};
use crate::angular::{Conversion, legendre};

/// The paper's orders keep their monomials. Above them, Chebyshev polynomials need fewer Newton steps and hardly any
/// regularization.
const HIGHEST_WORKING_ORDER: usize = 8;
const HIGHEST_WORKING_MIXED_ORDER: usize = 4;

/// 1, μ, …, μᴺ.
#[derive(Debug)]
pub(crate) struct Monomials {
    order: usize,
    fewest_nodes: usize,
    /// Whether the solver works with Chebyshev polynomials in their place.
    replaced: bool,
}

impl Monomials {
    pub fn new(order: usize) -> Self {
        Self {
            order,
            fewest_nodes: (order + 3).next_multiple_of(2).max(6),
            replaced: order > HIGHEST_WORKING_ORDER,
        }
    }

    /// For Hankel matrices, which need the monomials themselves. Each half has enough nodes to interpolate μᴺ⁺¹.
    pub fn for_hankel(order: usize) -> Self {
        Self { order, fewest_nodes: 2 * (order + 2), replaced: false }
    }
}

impl Functions for Monomials {
    fn value(&self, i: usize, mu: f64, _: f64) -> f64 {
        mu.powi(i as i32)
    }

    fn fewest_nodes(&self) -> usize {
        self.fewest_nodes
    }

    fn default_nodes(&self) -> usize {
        PAPER_NODES.max(2 * self.order)
    }

    fn working(&self) -> Option<(Arc<dyn Functions>, Conversion)> {
        self.replaced.then(|| {
            let working = Chebyshev(self.order);
            let conversion = working.conversion();
            (Arc::new(working) as _, conversion)
        })
    }

    fn has_no_mean(&self, i: usize) -> bool {
        i % 2 == 1
    }

    fn polynomial_degree(&self) -> Option<usize> {
        Some(self.order)
    }
}

/// 1, μ₊, μ₋, …, μ₊ᴺ, μ₋ᴺ.
#[derive(Debug)]
pub(crate) struct MixedMonomials(pub usize);

impl Functions for MixedMonomials {
    fn value(&self, i: usize, mu: f64, _: f64) -> f64 {
        (if i % 2 == 1 { mu.max(0.0) } else { mu.min(0.0) }).powi(i.div_ceil(2) as i32)
    }

    fn fewest_nodes(&self) -> usize {
        2 * (self.0 + 2)
    }

    fn default_nodes(&self) -> usize {
        PAPER_NODES.max(4 * self.0)
    }

    fn working(&self) -> Option<(Arc<dyn Functions>, Conversion)> {
        (self.0 > HIGHEST_WORKING_MIXED_ORDER).then(|| {
            let working = MixedChebyshev(self.0);
            let conversion = working.conversion();
            (Arc::new(working) as _, conversion)
        })
    }

    fn mirror(&self, moments: &[f64]) -> Vec<f64> {
        let mut image = vec![moments[0]];
        for (degree, &[plus, minus]) in (1..).zip(moments[1..].as_chunks().0) {
            image.extend(if degree % 2 == 1 { [-minus, -plus] } else { [minus, plus] });
        }
        image
    }

    fn current(&self, moments: &[f64]) -> f64 {
        moments[1] + moments[2]
    }
}

/// The Legendre polynomials P₀, …, P_N.
#[derive(Debug)]
pub(crate) struct Legendre(pub usize);

impl Functions for Legendre {
    fn value(&self, i: usize, mu: f64, _: f64) -> f64 {
        legendre(mu).take(i + 1).fold(0.0, |_, p| p)
    }

    /// Enough to be exact.
    fn fewest_nodes(&self) -> usize {
        2 * (self.0 + 2)
    }

    fn has_no_mean(&self, i: usize) -> bool {
        i > 0
    }

    fn polynomial_degree(&self) -> Option<usize> {
        Some(self.0)
    }
}
