//! The families of models: one row for each.

use std::fmt;
use std::sync::Arc;

use super::Model;
use super::functions::{Functions, Legendre, MixedMonomials, Monomials, Ordinates, Pieces};

pub(super) struct Family {
    /// What stands before the number in a model's name.
    pub letters: &'static str,
    pub model: fn(usize) -> Model,
    pub orders: Orders,
    /// The number of moments of each order.
    pub moments: fn(usize) -> usize,
    pub functions: fn(usize) -> Arc<dyn Functions>,
    pub ansatz: Ansatz,
}

/// How a family finds ψ from the moments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ansatz {
    /// It minimizes an entropy.
    Entropy,
    /// It is a combination of the basis functions.
    Linear,
    /// The moments are its values at the nodes.
    Nodal,
    /// Its next moment lies between the bounds that realizability sets.
    Kershaw,
}

pub(super) static FAMILIES: &[Family] = &[
    Family {
        letters: "M",
        model: Model::Full,
        orders: Orders::all(1, 32),
        moments: |order| order + 1,
        functions: |order| Arc::new(Monomials::new(order)),
        ansatz: Ansatz::Entropy,
    },
    Family {
        letters: "MM",
        model: Model::Mixed,
        orders: Orders::all(1, 14),
        moments: |order| 2 * order + 1,
        functions: |order| Arc::new(MixedMonomials(order)),
        ansatz: Ansatz::Entropy,
    },
    Family {
        letters: "K",
        model: Model::Kershaw,
        orders: Orders::all(1, 12),
        moments: |order| order + 1,
        functions: |order| Arc::new(Monomials::for_hankel(order)),
        ansatz: Ansatz::Kershaw,
    },
    Family {
        letters: "P",
        model: Model::Legendre,
        orders: Orders::all(1, 400),
        moments: |order| order + 1,
        functions: |order| Arc::new(Legendre(order)),
        ansatz: Ansatz::Linear,
    },
    Family {
        letters: "FP",
        model: Model::Filtered,
        orders: Orders::all(1, 400),
        moments: |order| order + 1,
        functions: |order| Arc::new(Legendre(order)),
        ansatz: Ansatz::Linear,
    },
    Family {
        letters: "S",
        model: Model::Ordinates,
        orders: Orders::even(2, 512),
        moments: |n| n,
        functions: |n| Arc::new(Ordinates::new(n)),
        ansatz: Ansatz::Nodal,
    },
    Family {
        letters: "HFM",
        model: Model::Hats,
        orders: Orders::all(2, 200),
        moments: |n| n,
        functions: |n| Arc::new(Pieces::hats(n)),
        ansatz: Ansatz::Entropy,
    },
    Family {
        letters: "HFP",
        model: Model::LinearHats,
        orders: Orders::all(2, 200),
        moments: |n| n,
        functions: |n| Arc::new(Pieces::hats(n)),
        ansatz: Ansatz::Linear,
    },
    Family {
        letters: "PMM",
        model: Model::Partial,
        orders: Orders::even(2, 200),
        moments: |n| n,
        functions: |n| Arc::new(Pieces::partial(n)),
        ansatz: Ansatz::Entropy,
    },
    Family {
        letters: "PMP",
        model: Model::LinearPartial,
        orders: Orders::even(2, 200),
        moments: |n| n,
        functions: |n| Arc::new(Pieces::partial(n)),
        ansatz: Ansatz::Linear,
    },
];

impl Family {
    /// "M, MM, … or PMP".
    pub fn all_letters() -> String {
        let letters: Vec<&str> = FAMILIES.iter().map(|family| family.letters).collect();
        let (others, last) = letters.split_at(letters.len() - 1);
        format!("{} or {}", others.join(", "), last[0])
    }
}

/// The numbers that may follow a family's letters.
pub(super) struct Orders {
    lowest: usize,
    highest: usize,
    even: bool,
}

impl Orders {
    const fn all(lowest: usize, highest: usize) -> Self {
        Self { lowest, highest, even: false }
    }

    const fn even(lowest: usize, highest: usize) -> Self {
        Self { lowest, highest, even: true }
    }

    pub fn contains(&self, order: usize) -> bool {
        (self.lowest..=self.highest).contains(&order) && (!self.even || order.is_multiple_of(2))
    }
}

impl fmt::Display for Orders {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.even { "an even order" } else { "an order" };
        write!(f, "{kind} from {} to {}", self.lowest, self.highest)
    }
}
