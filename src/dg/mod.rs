//! The Runge-Kutta discontinuous Galerkin scheme (Section 3).
//!
//! Cells are stored in blocks of eight, one in each lane. A stage is two passes over the blocks:
//! `update` advances the coefficients, then `prepare` limits them and evaluates the operator.

mod block;
mod boundary;
mod collision;
mod data;
mod element;
mod error;
mod field;
mod mesh;
mod operator;
#[cfg(feature = "harness")]
mod preview;
mod scaling;
mod scheme;
mod setup;
mod slope;
mod solver;
mod steady;
mod stepper;
mod team;
mod update;
mod warning;
mod work;

pub use error::{Input, SolverError};
pub use field::Field;
pub use scheme::{Collisions, Flux, Scheme, SlopeLimiter};
pub use solver::{Execution, Observer, Solver, Step};
pub use stepper::TimeStepper;
pub use warning::Warning;
pub use work::{MassBalance, Work};
#[cfg(feature = "harness")]
pub(crate) use {
    element::Element, error::Plain, mesh::Mesh, preview::Preview, scaling::limit_field,
    scheme::ForcedRegularization,
};
