//! Between a model's own moments and those that the solver works with.

use crate::simd::Banded;

#[derive(Clone, Debug)]
pub(crate) struct Conversion {
    /// Well conditioned: it adds no more than rounding errors of the density.
    pub to_public: Banded,
    /// Ill conditioned: it magnifies rounding errors by up to 2.4ᴺ, or 5.8ᴺ for mixed moments.
    pub to_working: Banded,
}
