//! The kernel T(μ, μ′) of the collision operator (2.2).

use std::f64::consts::{FRAC_PI_2, PI};
use std::fmt;
use std::sync::Arc;

/// The probability density T(μ, μ′) of scattering from μ′ into μ.
#[derive(Clone)]
pub struct Kernel(Option<Arc<dyn Fn(f64, f64) -> f64 + Send + Sync>>);

impl Kernel {
    /// T = ½.
    pub fn isotropic() -> Self {
        Self(None)
    }

    /// Any non-negative T(μ, μ′). Its integral over μ should be one; mass is conserved even if it is not.
    pub fn new(kernel: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(kernel)))
    }

    /// The Henyey-Greenstein kernel with mean cosine −1 < `g` < 1, averaged over the azimuth.
    pub fn henyey_greenstein(g: f64) -> Self {
        if g == 0.0 {
            return Self::isotropic();
        }
        Self::new(move |mu, other| {
            let a = 1.0 + g * g - 2.0 * g * mu * other;
            let b = 2.0 * g.abs() * ((1.0 - mu * mu) * (1.0 - other * other)).sqrt();
            (1.0 - g * g) * elliptic_e(2.0 * b / (a + b)) / (PI * (a - b) * (a + b).sqrt())
        })
    }

    /// T, unless it is isotropic.
    pub(crate) fn anisotropic(&self) -> Option<impl Fn(f64, f64) -> f64> {
        self.0.as_deref()
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "Kernel(anisotropic)" } else { "Kernel(isotropic)" })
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
    use crate::angular::{Rule, legendre};

    #[test]
    fn henyey_greenstein_has_the_eigenvalues_g_to_the_l() {
        for g in [-0.4, 0.7] {
            let kernel = Kernel::henyey_greenstein(g);
            let (kernel, rule) = (kernel.anisotropic().unwrap(), Rule::lobatto(200));
            for l in 0..5 {
                let p = |mu| legendre(mu).nth(l).unwrap();
                let image = rule.integrate(|mu| kernel(mu, 0.3) * p(mu));
                assert!((image - g.powi(l as i32) * p(0.3)).abs() < 1e-12);
            }
        }
    }
}
