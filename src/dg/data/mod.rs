//! The problem's data, sampled at the quadrature points and checked.

mod density;
mod initial;
mod medium;

pub(super) use density::Density;
pub(super) use initial::InitialState;
pub(super) use medium::sample_medium;
