//! Polynomials on [−1, 1], or on each half of it.

use super::Functions;
use crate::angular::legendre;

/// 1, μ, …, μᴺ.
#[derive(Debug)]
pub(crate) struct Monomials(pub usize);

impl Functions for Monomials {
    fn value(&self, i: usize, mu: f64, _: f64) -> f64 {
        mu.powi(i as i32)
    }

    fn fewest_nodes(&self) -> usize {
        (self.0 + 3).next_multiple_of(2).max(6)
    }

    fn has_no_mean(&self, i: usize) -> bool {
        i % 2 == 1
    }

    fn polynomial_degree(&self) -> Option<usize> {
        Some(self.0)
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
