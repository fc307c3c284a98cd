//! A matrix that skips the zeros at both ends of each row, so that a local basis costs no more than its band.

use super::Real;

#[derive(Clone, Debug, Default)]
pub(crate) struct Banded {
    rows: Vec<Row>,
}

#[derive(Clone, Debug)]
struct Row {
    first_column: usize,
    entries: Vec<f64>,
}

impl Banded {
    pub fn new(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let row = |i| {
            let full: Vec<f64> = (0..columns).map(|j| entry(i, j)).collect();
            let first_column = full.iter().position(|&value| value != 0.0).unwrap_or(0);
            let end = full.iter().rposition(|&value| value != 0.0).map_or(0, |last| last + 1);
            Row { first_column, entries: full[first_column..end].to_vec() }
        };
        Self { rows: (0..rows).map(row).collect() }
    }

    /// The square matrix of a linear `map`.
    pub fn of_map(size: usize, map: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        let unit = |j| (0..size).map(|i| f64::from(i == j)).collect::<Vec<_>>();
        let columns: Vec<Vec<f64>> = (0..size).map(|j| map(&unit(j))).collect();
        Self::new(size, size, |i, j| columns[j][i])
    }

    /// `self · x` as a new vector.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.rows.len()];
        self.apply(x, &mut product);
        product
    }

    /// `product = self · x`.
    #[inline(always)]
    pub fn apply<R: Real>(&self, x: &[R], product: &mut [R]) {
        for (row, product) in self.rows.iter().zip(product) {
            let mut sum = R::splat(0.0);
            for (&entry, &x) in row.entries.iter().zip(&x[row.first_column..]) {
                sum = sum.add_product(R::splat(entry), x);
            }
            *product = sum;
        }
    }
}
