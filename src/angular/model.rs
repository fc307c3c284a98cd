//! The moment models and the orders they come in.

use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};

/// A moment model of order N (Section 2.2).
///
/// ```
/// use slab_moments::Model;
///
/// assert_eq!("MM2".parse(), Ok(Model::Mixed(2)));
/// assert_eq!(Model::Mixed(2).moments(), 5);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// M_N: minimum entropy with the moments of 1, μ, …, μᴺ.
    Full(usize),
    /// MM_N: minimum entropy with the moments of 1, μ₊, μ₋, …, μ₊ᴺ, μ₋ᴺ.
    Mixed(usize),
    /// P_N: the linear closure with the moments of the Legendre polynomials P₀, …, P_N.
    Legendre(usize),
}

/// Why a model cannot be set up.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The text names no model.
    #[error("`{0}` is not a model; write M<N>, MM<N> or P<N>, such as M3")]
    Unknown(String),
    /// The order is zero, or more than double precision can carry.
    #[error("{0} is out of range; use an order from 1 to {max}", max = .0.highest_order())]
    Order(Model),
    /// The angular rule does not suit the model.
    #[error("{model} cannot use {nodes} angular nodes; give an even number from {} to {MOST_NODES}", model.fewest_nodes())]
    Nodes {
        /// The model.
        model: Model,
        /// The number of nodes asked for.
        nodes: usize,
    },
}

const MOST_NODES: usize = 1000;

impl Model {
    /// The order N.
    pub fn order(self) -> usize {
        let (Self::Full(order) | Self::Mixed(order) | Self::Legendre(order)) = self;
        order
    }

    /// The length of a moment vector.
    pub fn moments(self) -> usize {
        match self {
            Self::Mixed(order) => 2 * order + 1,
            Self::Full(order) | Self::Legendre(order) => order + 1,
        }
    }

    pub(crate) fn is_entropy_based(self) -> bool {
        !matches!(self, Self::Legendre(_))
    }

    /// The letters before the order.
    pub(crate) fn family(self) -> &'static str {
        match self {
            Self::Full(_) => "M",
            Self::Mixed(_) => "MM",
            Self::Legendre(_) => "P",
        }
    }

    /// For the entropy models, where monomial moments run out of digits: see docs/performance.md.
    fn highest_order(self) -> usize {
        match self {
            Self::Full(_) => 20,
            Self::Mixed(_) => 10,
            Self::Legendre(_) => 400,
        }
    }

    /// Enough nodes to tell the flux from the moments; for P_N, enough to be exact.
    fn fewest_nodes(self) -> usize {
        match self {
            Self::Full(order) => (order + 3).next_multiple_of(2).max(6),
            Self::Mixed(order) | Self::Legendre(order) => 2 * (order + 2),
        }
    }

    /// The paper's 40 nodes, or as many more as the model needs.
    pub(crate) fn default_nodes(self) -> usize {
        self.fewest_nodes().max(40)
    }

    fn check_order(self) -> Result<Self, ModelError> {
        (1..=self.highest_order()).contains(&self.order()).then_some(self).ok_or(ModelError::Order(self))
    }

    /// The size of the angular rule: `nodes` if it suits this model, or the default.
    pub(crate) fn checked_nodes(self, nodes: Option<usize>) -> Result<usize, ModelError> {
        let default = self.check_order()?.default_nodes();
        let nodes = nodes.unwrap_or(default);
        let suits = nodes.is_multiple_of(2) && (self.fewest_nodes()..=MOST_NODES).contains(&nodes);
        suits.then_some(nodes).ok_or(ModelError::Nodes { model: self, nodes })
    }
}

impl FromStr for Model {
    type Err = ModelError;

    fn from_str(text: &str) -> Result<Self, ModelError> {
        let unknown = || ModelError::Unknown(text.to_owned());
        let name = text.trim().to_ascii_uppercase();
        let (family, order) = name.split_at(name.find(|c: char| c.is_ascii_digit()).ok_or_else(unknown)?);
        let order = order.parse().map_err(|_| unknown())?;
        match family.trim_end_matches(['_', ' ']) {
            "M" => Self::Full(order),
            "MM" => Self::Mixed(order),
            "P" => Self::Legendre(order),
            _ => return Err(unknown()),
        }
        .check_order()
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.family(), self.order())
    }
}

impl Serialize for Model {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
