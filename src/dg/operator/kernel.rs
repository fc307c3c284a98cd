//! The collision operator (2.2) for a general kernel, as a matrix.

use crate::angular::Basis;
use crate::dg::interface::SolverError;
use crate::dg::state::HUGE;

/// (2.2) with both integrals taken by the angular rule, so that gain and loss cancel exactly.
pub(crate) struct KernelMatrix {
    /// Takes the weighted ansatz to r(u), one row for each moment.
    pub moments: Vec<f64>,
    /// The highest rate at which particles leave a node. It multiplies σ_s in the CFL condition.
    pub largest_loss: f64,
    /// The value of ∫T dμ that is furthest from one.
    pub worst_integral: f64,
}

impl KernelMatrix {
    pub fn new(basis: &Basis, kernel: impl Fn(f64, f64) -> f64) -> Result<Self, SolverError> {
        let rule = &basis.rule;
        let mut matrix =
            Self { moments: vec![0.0; basis.values.len()], largest_loss: 0.0, worst_integral: 1.0 };
        for (from, &mu_prime) in rule.nodes.iter().enumerate() {
            let shares = rule.points().map(|(mu, weight)| match kernel(mu, mu_prime) {
                value if (0.0..HUGE).contains(&value) => Ok(weight * value),
                value => Err(SolverError::BadKernel { value, mu, mu_prime }),
            });
            let shares = shares.collect::<Result<Vec<f64>, _>>()?;
            for (i, b) in basis.rows().enumerate() {
                matrix.moments[i * rule.len() + from] =
                    shares.iter().zip(b).map(|(share, to)| share * (to - b[from])).sum();
            }
            let integral: f64 = shares.iter().sum();
            matrix.largest_loss = matrix.largest_loss.max(integral - shares[from]);
            if (integral - 1.0).abs() > (matrix.worst_integral - 1.0).abs() {
                matrix.worst_integral = integral;
            }
        }
        Ok(matrix)
    }
}
