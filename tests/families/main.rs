//! Every family of closures, held to the same properties and to values that we did not compute.

mod hard;
mod order;
mod pointwise;
mod properties;
mod steady;
mod support;
