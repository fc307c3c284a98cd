//! Closures: from moments to the ansatz, the flux and the characteristic fields (Sections 2.2 and 3.3).

mod adaptive;
mod ansatz;
mod batch;
mod characteristic;
mod entropy;
mod gauss;
mod jacobi;
mod linear;
mod newton;
mod standalone;
mod state;

pub(crate) use characteristic::{Characteristics, MAX_CONDITION};
pub use entropy::ClosureWork;
pub(crate) use entropy::{EntropyClosure, Optimizer};
pub(crate) use linear::LinearClosure;
pub use standalone::{Closed, Closure, ClosureError};
pub(crate) use state::{Scratch, WarmStart};
