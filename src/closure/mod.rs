//! Closures: from moments to the ansatz, the flux and the characteristic fields (Sections 2.2 and 3.3).

mod entropy;
mod legendre;

pub(crate) use entropy::{Characteristics, EntropyClosure, MAX_CONDITION, Optimizer, Scratch, WarmStart};
pub use entropy::{Closed, Closure, ClosureError, ClosureWork};
pub(crate) use legendre::LinearClosure;
