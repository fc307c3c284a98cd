//! A model's basis functions b(μ), tabulated on the angular rule.

use super::{Model, ModelError, Rule, Side, legendre};
use crate::simd::Banded;

/// The first function is always 1, so moment 0 is the density.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    pub model: Model,
    pub rule: Rule,
    /// The moments of the isotropic density of unit mass, (3.9).
    pub isotropic: Vec<f64>,
    /// b_i(μ_q), one row for each i.
    pub values: Vec<f64>,
    /// Takes w·ψ at the nodes to the moments.
    pub moments: Banded,
    /// Takes w·ψ at the nodes to ⟨μ·b·ψ⟩ over the directions that move towards each side.
    pub half_flux: [Banded; 2],
    /// Takes the moments of ψ(μ) to those of ψ(−μ).
    pub mirror: Banded,
    /// Whether all other functions are orthogonal to the first.
    pub orthogonal: bool,
}

impl Basis {
    pub fn new(model: Model, nodes: Option<usize>) -> Result<Self, ModelError> {
        let rule = Rule::angular(model.checked_nodes(nodes)?);
        let (n, nodes) = (model.moments(), rule.len());
        let values: Vec<f64> =
            (0..n).flat_map(|i| rule.nodes.iter().map(move |&mu| Self::function(model, i, mu))).collect();
        let mass = rule.integrate(|_| 1.0);
        let isotropic = (0..n)
            .map(|i| match model {
                // Exact zeros keep symmetric problems symmetric.
                Model::Full(_) if i % 2 == 1 => 0.0,
                Model::Legendre(_) if i > 0 => 0.0,
                _ => rule.integrate(|mu| Self::function(model, i, mu)) / mass,
            })
            .collect();
        let half_flux = Side::BOTH.map(|side| {
            let half = rule.towards(side);
            let entry = |i, q| if half.contains(&q) { values[i * nodes + q] * rule.nodes[q] } else { 0.0 };
            Banded::new(n, nodes, entry)
        });
        Ok(Self {
            model,
            isotropic,
            moments: Banded::new(n, nodes, |i, q| values[i * nodes + q]),
            half_flux,
            mirror: Banded::new(n, n, |i, j| Self::mirror_entry(model, i, j)),
            orthogonal: matches!(model, Model::Legendre(_)),
            values,
            rule,
        })
    }

    /// b_i(μ). The pattern goes on past the model's last moment.
    pub fn function(model: Model, i: usize, mu: f64) -> f64 {
        match model {
            Model::Full(_) => mu.powi(i as i32),
            Model::Mixed(_) => {
                (if i % 2 == 1 { mu.max(0.0) } else { mu.min(0.0) }).powi(i.div_ceil(2) as i32)
            }
            Model::Legendre(_) => legendre(mu).take(i + 1).fold(0.0, |_, p| p),
        }
    }

    /// The share of b_j(μ) in b_i(−μ).
    fn mirror_entry(model: Model, i: usize, j: usize) -> f64 {
        let (image, degree) = match model {
            Model::Mixed(_) if i > 0 => (if i % 2 == 1 { i + 1 } else { i - 1 }, i.div_ceil(2)),
            _ => (i, i),
        };
        match (j == image, degree % 2) {
            (false, _) => 0.0,
            (true, 0) => 1.0,
            (true, _) => -1.0,
        }
    }

    /// The number of moments.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.isotropic.len()
    }

    /// Each basis function at every node.
    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks_exact(self.rule.len())
    }
}
