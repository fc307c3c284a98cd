//! The sets of basis functions b(μ) that models take moments of, each with its angular rule.

mod chebyshev;
mod ordinates;
mod pieces;
mod polynomials;

use std::fmt::Debug;
use std::sync::Arc;

pub(super) use ordinates::Ordinates;
pub(super) use pieces::Pieces;
pub(super) use polynomials::{Legendre, MixedMonomials, Monomials};

use super::{Conversion, Local, Rule};

/// The most nodes that an angular rule may be asked for.
pub(super) const MOST_NODES: usize = 1000;
/// The size of the paper's rule.
const PAPER_NODES: usize = 40;

/// A set of basis functions. The first is always 1, so moment 0 is the density.
pub(super) trait Functions: Debug + Send + Sync {
    /// b_i(μ). Where b_i jumps at μ, this is its limit from the side of `inside`.
    fn value(&self, i: usize, mu: f64, inside: f64) -> f64;

    /// Enough nodes to tell the flux from the moments.
    fn fewest_nodes(&self) -> usize;

    fn default_nodes(&self) -> usize {
        self.fewest_nodes().max(PAPER_NODES)
    }

    /// The rule to use when `nodes` nodes are asked for, unless that number does not suit.
    fn rule(&self, nodes: usize) -> Option<Rule> {
        let suits = nodes.is_multiple_of(2) && (self.fewest_nodes()..=MOST_NODES).contains(&nodes);
        suits.then(|| Rule::angular(nodes))
    }

    /// The moments of ψ(−μ), given those of ψ(μ). Unless there are local functions, b_i is taken to be
    /// even or odd as i is.
    fn mirror(&self, moments: &[f64]) -> Vec<f64> {
        match self.local() {
            Some(local) => local.mirror(moments),
            None => moments.iter().enumerate().map(|(i, &u)| if i % 2 == 1 { -u } else { u }).collect(),
        }
    }

    /// ⟨μ·ψ⟩, given the moments of ψ.
    fn current(&self, moments: &[f64]) -> f64 {
        self.local().map_or(moments[1], |local| local.current(moments))
    }

    /// Whether ⟨b_i⟩ is exactly zero. Exact zeros keep symmetric problems symmetric.
    fn has_no_mean(&self, _i: usize) -> bool {
        false
    }

    /// N, if the functions span the polynomials up to that degree and nothing else.
    fn polynomial_degree(&self) -> Option<usize> {
        None
    }

    /// Functions with the same span for the solver to work in, if these are too ill-conditioned.
    fn working(&self) -> Option<(Arc<dyn Functions>, Conversion)> {
        None
    }

    /// Local functions with the same span, if there are any.
    fn local(&self) -> Option<&Local> {
        None
    }
}
