//! A model's basis functions b(μ), tabulated on the angular rule.

use super::{Model, ModelError, Rule, legendre};
use crate::simd::Real;

#[derive(Clone, Debug)]
pub(crate) struct Basis {
    pub model: Model,
    pub rule: Rule,
    /// The moments of the isotropic density of unit mass, (3.9).
    pub isotropic: Vec<f64>,
    /// b_i(μ_q), one row for each i.
    pub values: Vec<f64>,
}

impl Basis {
    pub fn new(model: Model, nodes: Option<usize>) -> Result<Self, ModelError> {
        let rule = Rule::angular(model.checked_nodes(nodes)?);
        let functions = 0..model.moments();
        let values = functions
            .clone()
            .flat_map(|i| rule.nodes.iter().map(move |&mu| Self::function(model, i, mu)))
            .collect();
        let mass = rule.integrate(|_| 1.0);
        let isotropic = functions
            .map(|i| match model {
                // Exact zeros keep symmetric problems symmetric.
                Model::Full(_) if i % 2 == 1 => 0.0,
                Model::Legendre(_) if i > 0 => 0.0,
                _ => rule.integrate(|mu| Self::function(model, i, mu)) / mass,
            })
            .collect();
        Ok(Self { model, rule, isotropic, values })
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

    /// The number of moments.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.isotropic.len()
    }

    /// Each basis function at every node.
    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks_exact(self.rule.len())
    }

    /// Moment `i` of ψ(−μ), given the moments of ψ(μ).
    #[inline(always)]
    pub fn mirrored<R: Real>(&self, i: usize, moment: impl Fn(usize) -> R) -> R {
        let (source, degree) = match self.model {
            Model::Mixed(_) if i > 0 => (if i % 2 == 1 { i + 1 } else { i - 1 }, i.div_ceil(2)),
            _ => (i, i),
        };
        if degree % 2 == 1 { -moment(source) } else { moment(source) }
    }
}
