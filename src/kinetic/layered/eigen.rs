//! Eigenvalues of a symmetric matrix whose entries fall by many decades from the top left on.
//!
//! The grazing directions give such matrices. Reducing and sweeping from the large end keeps the small
//! eigenvalues, which matter most, accurate to their own size. A general routine does not promise that.

use nalgebra::{DMatrix, DVector, SymmetricTridiagonal};

const MOST_SWEEPS: usize = 60;

/// The eigenvalues, and the orthonormal eigenvectors as columns, by implicit QR sweeps with Wilkinson's shift.
pub(super) fn graded_eigen(matrix: DMatrix<f64>) -> Option<(DVector<f64>, DMatrix<f64>)> {
    let n = matrix.nrows();
    let (mut vectors, mut diagonal, mut beside) = SymmetricTridiagonal::new(matrix).unpack();
    let (d, e) = (diagonal.as_mut_slice(), beside.as_mut_slice());
    for last in (1..n).rev() {
        for sweep in 0.. {
            let is_split = |i: usize| e[i].abs() <= f64::EPSILON * (d[i].abs() + d[i + 1].abs());
            let first = (0..last).rfind(|&i| is_split(i)).map_or(0, |i| i + 1);
            if first == last {
                break;
            } else if sweep == MOST_SWEEPS {
                return None;
            }
            let (half_gap, coupling) = ((d[last - 1] - d[last]) / 2.0, e[last - 1].powi(2));
            let shift =
                d[last] - coupling / (half_gap + (half_gap * half_gap + coupling).sqrt().copysign(half_gap));
            let (mut lead, mut lowered, mut cos, mut sin) = (d[first] - shift, 0.0, 1.0, 1.0);
            for i in first..last {
                let (bulge, kept) = (sin * e[i], cos * e[i]);
                let length = (bulge * bulge + lead * lead).sqrt();
                if i > first {
                    e[i - 1] = length;
                }
                (cos, sin) = if length > 0.0 { (lead / length, bulge / length) } else { (1.0, 0.0) };
                let upper = d[i] - lowered;
                let mixed = (d[i + 1] - upper) * sin + 2.0 * cos * kept;
                lowered = sin * mixed;
                (d[i], lead) = (upper + lowered, cos * mixed - kept);
                let (one, other) = vectors.as_mut_slice()[i * n..][..2 * n].split_at_mut(n);
                for (one, other) in one.iter_mut().zip(other) {
                    (*one, *other) = (cos * *one + sin * *other, cos * *other - sin * *one);
                }
            }
            d[last] -= lowered;
            e[last - 1] = lead;
        }
    }
    Some((diagonal, vectors))
}
