//! The kinetic problem (2.1) to (2.3): coefficients, sources, boundaries and known solutions.

mod definition;
mod function;
mod kernel;
#[cfg(feature = "harness")]
mod known;
mod pieces;

pub use definition::{Boundary, Problem};
pub(crate) use definition::{Pulse, Wall};
pub(crate) use function::{Function, Sampler, Varies};
pub use kernel::Kernel;
#[cfg(feature = "harness")]
pub(crate) use known::KnownSolution;
pub(crate) use pieces::{Axis, Piece, Pieces, Region, Texture};
#[cfg(feature = "harness")]
pub(crate) use {definition::Inflow, function::Evaluate};
