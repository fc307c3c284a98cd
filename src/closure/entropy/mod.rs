//! The minimum-entropy closures M_N and MM_N (Sections 2.2 and 3.3).

mod adaptive;
mod ansatz;
mod batch;
mod characteristic;
mod gauss;
mod jacobi;
mod newton;
mod optimizer;
mod standalone;
mod state;

pub(crate) use characteristic::{Characteristics, MAX_CONDITION};
pub use optimizer::ClosureWork;
pub(crate) use optimizer::{EntropyClosure, Optimizer};
pub use standalone::{Closed, Closure, ClosureError};
pub(crate) use state::{Scratch, WarmStart};
