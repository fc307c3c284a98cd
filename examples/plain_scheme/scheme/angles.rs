//! The angular basis b(μ), and the quadrature that stands for ⟨·⟩.

use std::array::from_fn;
use std::f64::consts::PI;

use super::Moments;

/// n_Q.
pub const NODES: usize = 40;

/// A function of μ, by its values at the nodes.
pub type Nodal = [f64; NODES];

/// Section 2.2.
#[derive(Clone, Copy)]
pub enum Basis {
    /// 1, μ, μ², …
    Full,
    /// 1, μ₊, μ₋, μ₊², μ₋², …
    Mixed,
}

impl Basis {
    fn function(self, i: usize, mu: f64) -> f64 {
        match self {
            Self::Full => mu.powi(i as i32),
            Self::Mixed if i % 2 == 1 => mu.max(0.0).powi((i as i32 + 1) / 2),
            Self::Mixed => mu.min(0.0).powi(i as i32 / 2),
        }
    }
}

pub struct Angles<const N: usize> {
    /// Ascending. Zero is a node of both halves.
    pub mu: Nodal,
    weights: Nodal,
    pub b: [Nodal; N],
    /// u_iso of (3.9).
    pub isotropic: Moments<N>,
}

impl<const N: usize> Angles<N> {
    /// A Gauss-Lobatto rule on [−1, 0], and one on [0, 1].
    pub fn new(basis: Basis) -> Self {
        const HALF: usize = NODES / 2;
        let rule: [(f64, f64); HALF] = from_fn(|q| lobatto(HALF, q));
        let mu: Nodal = from_fn(|q| rule[q % HALF].0 / 2.0 + if q < HALF { -0.5 } else { 0.5 });
        let mut angles = Self {
            mu,
            weights: from_fn(|q| rule[q % HALF].1 / 2.0),
            b: from_fn(|i| mu.map(|mu| basis.function(i, mu))),
            isotropic: Moments::zeros(),
        };
        angles.isotropic = angles.moments(&[0.5; NODES]);
        angles
    }

    /// ⟨g⟩, given g at node q.
    pub fn integral(&self, g: impl Fn(usize) -> f64) -> f64 {
        (0..NODES).map(|q| self.weights[q] * g(q)).sum()
    }

    /// ⟨b·ψ⟩.
    pub fn moments(&self, psi: &Nodal) -> Moments<N> {
        Moments::from_fn(|i, _| self.integral(|q| self.b[i][q] * psi[q]))
    }

    /// ⟨μ·b·ψ⟩.
    pub fn flux(&self, psi: &Nodal) -> Moments<N> {
        self.moments(&from_fn(|q| self.mu[q] * psi[q]))
    }
}

/// Node `q` of the Gauss-Lobatto rule with `n` nodes on [−1, 1], and its weight.
fn lobatto(n: usize, q: usize) -> (f64, f64) {
    // P_{n−2} and P_{n−1}, by Bonnet's recurrence.
    let legendre = |x: f64| {
        let next = |(below, p): (f64, f64), l: f64| (p, ((2.0 * l + 1.0) * x * p - l * below) / (l + 1.0));
        (1..n - 1).map(|l| l as f64).fold((1.0, x), next)
    };
    // The nodes are the roots of x·P_{n−1} − P_{n−2}, whose derivative is n·P_{n−1}.
    let mut x = -(PI * q as f64 / (n - 1) as f64).cos();
    for _ in 0..20 {
        let (below, p) = legendre(x);
        x -= (x * p - below) / (n as f64 * p);
    }
    (x, 2.0 / ((n * (n - 1)) as f64 * legendre(x).1.powi(2)))
}
