//! The well-conditioned bases that stand in for monomials of high order.
//!
//! As with monomials, a product of two functions is a short sum of others, so a Hessian takes 2N + 1 sums.

use super::Functions;
use crate::angular::Conversion;
use crate::simd::Banded;

/// T_k(x).
fn chebyshev(k: usize, x: f64) -> f64 {
    // T₋₁ = T₁.
    (0..k).fold((x, 1.0), |(lower, value), _| (value, 2.0 * x * value - lower)).1
}

/// The monomial coefficients of T_k(scale·x + shift), one row for each k up to `order`.
fn coefficients(order: usize, scale: f64, shift: f64) -> Vec<Vec<f64>> {
    let mut rows = vec![vec![0.0; order + 1]; order + 1];
    (rows[0][0], rows[1][0], rows[1][1]) = (1.0, shift, scale);
    for k in 2..=order {
        for power in 0..=k {
            let raised = if power > 0 { scale * rows[k - 1][power - 1] } else { 0.0 };
            rows[k][power] = 2.0 * (raised + shift * rows[k - 1][power]) - rows[k - 2][power];
        }
    }
    rows
}

/// The conversion for functions in which monomial j has the share `entry(i, j)`, which is zero for j > i.
///
/// The entries of both matrices are short binary fractions, so the substitution is exact or nearly so.
fn conversion(n: usize, entry: impl Fn(usize, usize) -> f64) -> Conversion {
    let substitute = |working: &[f64]| {
        let mut public: Vec<f64> = Vec::new();
        for (i, moment) in working.iter().enumerate() {
            let known: f64 = public.iter().enumerate().map(|(j, u)| entry(i, j) * u).sum();
            public.push((moment - known) / entry(i, i));
        }
        public
    };
    Conversion { to_public: Banded::of_map(n, substitute), to_working: Banded::new(n, n, &entry) }
}

/// T₀, …, T_N.
#[derive(Debug)]
pub(super) struct Chebyshev(pub usize);

impl Chebyshev {
    pub fn conversion(&self) -> Conversion {
        let rows = coefficients(self.0, 1.0, 0.0);
        conversion(self.0 + 1, |i, j| rows[i][j])
    }
}

impl Functions for Chebyshev {
    fn value(&self, i: usize, mu: f64, _: f64) -> f64 {
        chebyshev(i, mu)
    }

    fn fewest_nodes(&self) -> usize {
        self.0 + 3
    }

    fn has_no_mean(&self, i: usize) -> bool {
        i % 2 == 1
    }

    fn polynomial_degree(&self) -> Option<usize> {
        Some(self.0)
    }
}

/// 1, and ±(T_k(2|μ| − 1) − T_k(−1))/2 on each half, for k up to N. They are 1, μ₊, μ₋, ….
#[derive(Debug)]
pub(super) struct MixedChebyshev(pub usize);

impl MixedChebyshev {
    pub fn conversion(&self) -> Conversion {
        let rows = coefficients(self.0, 2.0, -1.0);
        conversion(2 * self.0 + 1, |i, j| {
            if i == 0 || j == 0 || i % 2 != j % 2 {
                return f64::from(i == j);
            }
            let (degree, power) = (i.div_ceil(2), j.div_ceil(2));
            // On the negative half, −|μ|ᵖ is μ₋ᵖ for an odd power and its negative for an even one.
            rows[degree][power] / if i % 2 == 0 && power % 2 == 0 { -2.0 } else { 2.0 }
        })
    }
}

impl Functions for MixedChebyshev {
    fn value(&self, i: usize, mu: f64, _: f64) -> f64 {
        if i == 0 {
            return 1.0;
        }
        let (degree, sign) = (i.div_ceil(2), if i % 2 == 1 { 1.0 } else { -1.0 });
        let along = (sign * mu).max(0.0);
        sign * (chebyshev(degree, 2.0 * along - 1.0) - chebyshev(degree, -1.0)) / 2.0
    }

    fn fewest_nodes(&self) -> usize {
        2 * (self.0 + 2)
    }

    fn mirror(&self, moments: &[f64]) -> Vec<f64> {
        let halves = moments[1..].as_chunks().0.iter().flat_map(|&[plus, minus]| [-minus, -plus]);
        [moments[0]].into_iter().chain(halves).collect()
    }

    fn current(&self, moments: &[f64]) -> f64 {
        moments[1] + moments[2]
    }
}
