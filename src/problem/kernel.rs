//! The kernel T(μ, μ′) of the collision operator (2.2).

use std::f64::consts::{FRAC_PI_2, PI};
use std::fmt;
use std::sync::Arc;

use crate::angular::legendre;

/// A phase function may dip below zero by this share of its peak, as one does whose coefficients were rounded.
const ROUNDED: f64 = 1e-5;

/// The probability density T(μ, μ′) of scattering from μ′ into μ.
#[derive(Clone)]
pub struct Kernel(pub(crate) Law);

#[derive(Clone)]
pub(crate) enum Law {
    Isotropic,
    Formula(Arc<dyn Fn(f64, f64) -> f64 + Send + Sync>),
    HenyeyGreenstein(f64),
    /// g₀, g₁, …
    Legendre(Arc<[f64]>),
    FokkerPlanck,
}

/// Why a kernel cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum KernelError {
    #[error(
        "the kernel's first Legendre coefficient is {0}; start with g_0 = 1, so that scattering keeps the mass"
    )]
    NotNormalized(f64),
    #[error(
        "the kernel's Legendre coefficient {l} is {value}; give the mean g_l of P_l, from -1 to 1, and not (2l + 1) times that"
    )]
    Moment { l: usize, value: f64 },
    #[error(
        "the kernel is negative for scattering by the cosine {cosine:.3}, which would drive this model's moments out of their realizable set; give more Legendre coefficients, or use a linear model such as P_N or S_N"
    )]
    Negative { cosine: f64 },
}

impl Kernel {
    /// T = ½.
    pub fn isotropic() -> Self {
        Self(Law::Isotropic)
    }

    /// Any T(μ, μ′). Its integral over μ should be one; mass is conserved even if it is not.
    ///
    /// Only linear models take one that is negative in places.
    pub fn new(kernel: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self(Law::Formula(Arc::new(kernel)))
    }

    /// The Henyey-Greenstein kernel with mean cosine −1 < `g` < 1, averaged over the azimuth.
    pub fn henyey_greenstein(g: f64) -> Self {
        if g == 0.0 { Self::isotropic() } else { Self(Law::HenyeyGreenstein(g)) }
    }

    /// The kernel in which the mean of P_l(cos angle) is `moments[l]`, from `moments[0]` = 1 on.
    ///
    /// Only linear models take one that is negative in places.
    pub fn legendre(moments: &[f64]) -> Self {
        let is_isotropic = moments.first() == Some(&1.0) && moments[1..].iter().all(|&g| g == 0.0);
        if is_isotropic { Self::isotropic() } else { Self(Law::Legendre(moments.into())) }
    }

    /// Rayleigh scattering: ¾·(1 + cos² angle).
    pub fn rayleigh() -> Self {
        Self::legendre(&[1.0, 0.0, 0.1])
    }

    /// The limit of many small deflections, ½·∂_μ((1 − μ²)·∂_μ ψ). The current decays at the rate σ_s.
    pub fn fokker_planck() -> Self {
        Self(Law::FokkerPlanck)
    }

    pub(crate) fn is_isotropic(&self) -> bool {
        matches!(self.0, Law::Isotropic)
    }

    /// g_l: collisions change the moment of P_l at the rate g_l − 1. A formula has none, and gives NaN.
    pub(crate) fn moment(&self, l: usize) -> f64 {
        match &self.0 {
            Law::Isotropic => f64::from(l == 0),
            Law::Formula(_) => f64::NAN,
            Law::HenyeyGreenstein(g) => g.powi(l as i32),
            Law::Legendre(_) if l == 0 => 1.0,
            Law::Legendre(moments) => moments.get(l).copied().unwrap_or(0.0),
            Law::FokkerPlanck => 1.0 - (l * (l + 1) / 2) as f64,
        }
    }

    /// T(μ, μ′). The Fokker-Planck operator has none, and gives NaN.
    pub(crate) fn value(&self, mu: f64, other: f64) -> f64 {
        match &self.0 {
            Law::Isotropic => 0.5,
            Law::Formula(kernel) => kernel(mu, other),
            &Law::HenyeyGreenstein(g) => {
                let a = 1.0 + g * g - 2.0 * g * mu * other;
                let b = 2.0 * g.abs() * ((1.0 - mu * mu) * (1.0 - other * other)).sqrt();
                (1.0 - g * g) * elliptic_e(2.0 * b / (a + b)) / (PI * (a - b) * (a + b).sqrt())
            }
            Law::Legendre(moments) => {
                let terms = legendre(mu).zip(legendre(other)).zip(moments.iter()).enumerate();
                terms.map(|(l, ((p, q), g))| (l as f64 + 0.5) * g * p * q).sum()
            }
            Law::FokkerPlanck => f64::NAN,
        }
    }

    /// Checks the coefficients, and on request that they give a `non_negative` kernel.
    pub(crate) fn check(&self, non_negative: bool) -> Result<(), KernelError> {
        let moments = match &self.0 {
            &Law::HenyeyGreenstein(g) if g.abs() >= 1.0 || g.is_nan() => {
                return Err(KernelError::Moment { l: 1, value: g });
            }
            Law::Legendre(moments) => moments,
            _ => return Ok(()),
        };
        let first = moments.first().copied().unwrap_or_default();
        if !(1.0 - 1e-6..=1.0 + 1e-6).contains(&first) {
            return Err(KernelError::NotNormalized(first));
        }
        if let Some(l) = (1..moments.len()).find(|&l| !(-1.0..=1.0).contains(&moments[l])) {
            return Err(KernelError::Moment { l, value: moments[l] });
        }
        // T(μ, 1) is the phase function itself, and every other T is an average of that.
        let angles = if non_negative { 4 * moments.len().min(1000) } else { return Ok(()) };
        let phase = (0..=angles)
            .map(|i| (PI * i as f64 / angles as f64).cos())
            .map(|cosine| (cosine, self.value(cosine, 1.0)));
        let phase: Vec<(f64, f64)> = phase.collect();
        let peak = phase.iter().map(|&(_, value)| value).fold(0.0, f64::max);
        match phase.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((cosine, lowest)) if lowest < -ROUNDED * peak => Err(KernelError::Negative { cosine }),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_isotropic() { "Kernel(isotropic)" } else { "Kernel(anisotropic)" })
    }
}

/// The complete elliptic integral E(m), by the arithmetic-geometric mean.
fn elliptic_e(m: f64) -> f64 {
    let (mut a, mut b) = (1.0, (1.0 - m).sqrt());
    let mut factor = 1.0 - m / 2.0;
    for k in 0..10 {
        factor -= f64::from(1 << k) * ((a - b) / 2.0).powi(2);
        (a, b) = ((a + b) / 2.0, (a * b).sqrt());
    }
    factor * FRAC_PI_2 / a
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::angular::Rule;

    #[test]
    fn henyey_greenstein_has_the_eigenvalues_g_to_the_l() {
        for g in [-0.4, 0.7] {
            let kernel = Kernel::henyey_greenstein(g);
            let rule = Rule::lobatto(200);
            for l in 0..5 {
                let p = |mu| legendre(mu).nth(l).unwrap();
                let image = rule.integrate(|mu| kernel.value(mu, 0.3) * p(mu));
                assert!((image - g.powi(l as i32) * p(0.3)).abs() < 1e-12);
            }
        }
    }
}
