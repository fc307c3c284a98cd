//! What is allowed, but should be known before the result is trusted.

use std::fmt;

use super::Input;

/// Something about a problem that may spoil its solution.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Warning {
    /// The angular rule gets ⟨ψ⟩ wrong by the factor `ratio`.
    Unresolved { input: Input, ratio: f64 },
    /// A true vacuum was replaced by the isotropic density `floor`.
    Floored { input: Input, floor: f64 },
    /// Theorem 3.3 assumes a non-negative source.
    NegativeSource,
    /// The kernel's integral under the angular rule is not one.
    KernelIntegral { integral: f64 },
    /// The fixed time step breaks the CFL condition (3.13).
    LongStep { bound: f64 },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unresolved { input, ratio } => write!(
                f,
                "the angular rule does not resolve {input}: it finds {ratio:.3} times its true mass; use more angular nodes or a wider beam"
            ),
            Self::Floored { input, floor } => {
                write!(
                    f,
                    "{input} has a true vacuum, which no entropy ansatz can match; using the floor {floor:e} there"
                )
            }
            Self::NegativeSource => {
                f.write_str("the source is negative in places, so cell means may leave the realizable set")
            }
            Self::KernelIntegral { integral } => write!(
                f,
                "the scattering kernel integrates to {integral:.3} under the angular rule, not 1; mass is still conserved, but check its normalization or use more angular nodes"
            ),
            Self::LongStep { bound } => {
                write!(f, "the time step exceeds the realizability bound {bound:.3e}, so the run may fail")
            }
        }
    }
}
