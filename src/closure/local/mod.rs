//! Closures whose basis has local functions. Their cost is linear in the number of moments.

mod linear;
mod ordinates;
mod pieces;

pub(super) use linear::LinearPieces;
pub(super) use ordinates::OrdinatesClosure;

use super::Characteristics;
use crate::angular::{Basis, Local};

fn local_functions(basis: &Basis) -> &Local {
    basis.local().expect("`built_in` gives these closures only bases with local functions")
}

/// The local moments as fields, with columns of unit length.
fn local_fields(local: &Local) -> Characteristics<f64> {
    let n = local.angles.len();
    let unit = |j| (0..n).map(|i| f64::from(i == j)).collect::<Vec<_>>();
    let mut fields = Characteristics { right: vec![0.0; n * n], left: vec![0.0; n * n] };
    let columns: Vec<Vec<f64>> = (0..n).map(|j| local.to_moments.times(&unit(j))).collect();
    let norms: Vec<f64> =
        columns.iter().map(|column| column.iter().map(|v| v * v).sum::<f64>().sqrt()).collect();
    for j in 0..n {
        for (i, entry) in local.from_moments.times(&unit(j)).into_iter().enumerate() {
            fields.right[i * n + j] = columns[j][i] / norms[j];
            fields.left[i * n + j] = entry * norms[i];
        }
    }
    fields
}
