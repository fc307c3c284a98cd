//! The minimum-entropy closures M_N and MM_N (Sections 2.2 and 3.3).

mod adaptive;
mod ansatz;
mod batch;
mod characteristic;
mod closure;
mod gauss;
mod jacobi;
mod newton;
mod optimizer;
mod standalone;
mod state;

pub(super) use closure::EntropyClosure;
pub use optimizer::ClosureWork;
pub(crate) use optimizer::Optimizer;
pub use standalone::{Closed, Closure, ClosureError};
pub(crate) use state::WarmStart;
