//! A matrix that skips the zeros at both ends of each row, so that a local basis costs no more than its band.

use super::{LANES, Lanes, Real};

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

    /// All entries of a square matrix, by rows.
    pub fn dense(&self) -> Vec<f64> {
        let n = self.rows.len();
        let mut entries = vec![0.0; n * n];
        for (row, full) in self.rows.iter().zip(entries.chunks_exact_mut(n)) {
            full[row.first_column..][..row.entries.len()].copy_from_slice(&row.entries);
        }
        entries
    }

    /// `self · x` as a new vector.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.rows.len()];
        self.apply(x, &mut product);
        product
    }

    /// Multiplies the vector in each lane of `batch` by this square matrix. It is not for inner loops.
    pub fn apply_to_each(&self, batch: &mut [Lanes]) {
        for lane in 0..LANES {
            Lanes::insert(&self.times(&Lanes::column(batch, lane).collect::<Vec<_>>()), lane, batch);
        }
    }

    /// `selfᵀ · x` for a square matrix.
    pub fn transposed_times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.rows.len()];
        for (row, x) in self.rows.iter().zip(x) {
            product[row.first_column..]
                .iter_mut()
                .zip(&row.entries)
                .for_each(|(sum, entry)| *sum += entry * x);
        }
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
