//! The Runge-Kutta discontinuous Galerkin scheme (Section 3).
//!
//! Cells are stored in blocks of eight, one in each lane. A stage is two passes over the blocks:
//! `update` advances the coefficients, then `prepare` limits them and evaluates the operator.

#[path = "state/block.rs"]
mod block;
#[path = "operator/walls.rs"]
mod boundary;
#[path = "operator/collisions.rs"]
mod collision;
#[path = "data/density.rs"]
mod data;
#[path = "grid/element.rs"]
mod element;
#[path = "interface/error.rs"]
mod error;
#[path = "grid/field.rs"]
mod field;
#[path = "grid/mesh.rs"]
mod mesh;
#[path = "operator/transport.rs"]
mod operator;
#[cfg(feature = "harness")]
mod preview;
#[path = "limit/realizability.rs"]
mod scaling;
#[path = "interface/scheme.rs"]
mod scheme;
mod setup;
#[path = "limit/slopes.rs"]
mod slope;
mod solver;
#[path = "time/watch.rs"]
mod steady;
#[path = "time/explicit.rs"]
mod stepper;
#[path = "parallel/team.rs"]
mod team;
#[path = "time/passes.rs"]
mod update;
#[path = "interface/warning.rs"]
mod warning;
#[path = "interface/work.rs"]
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
