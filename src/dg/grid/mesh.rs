//! Equal cells on an interval.

use crate::simd::{LANES, Lanes};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mesh {
    pub domain: [f64; 2],
    pub cells: usize,
}

impl Mesh {
    /// Δx.
    pub fn width(&self) -> f64 {
        (self.domain[1] - self.domain[0]) / self.cells as f64
    }

    /// The point of `cell` with reference coordinate −1 ≤ `y` ≤ 1.
    pub fn position(&self, cell: usize, y: f64) -> f64 {
        // Measured from the middle, a symmetric domain has exactly symmetric points.
        let halves = (2 * cell + 1) as f64 - self.cells as f64 + y;
        (self.domain[0] + self.domain[1]) / 2.0 + halves * self.width() / 2.0
    }

    /// `position`, but an edge moves a few rounding errors inwards, so that each cell sees its own side of a jump.
    pub fn inner_position(&self, cell: usize, y: f64) -> f64 {
        self.position(cell, y)
            - y.trunc() * 16.0 * f64::EPSILON * self.domain[0].abs().max(self.domain[1].abs())
    }

    /// `inner_position` in each cell of the block that starts at `first`.
    pub fn sample_points(&self, first: usize, y: f64) -> Lanes {
        Lanes(std::array::from_fn(|lane| self.inner_position((first + lane).min(self.cells - 1), y)))
    }

    /// The first cell of each block.
    pub fn blocks(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.cells).step_by(LANES)
    }

    /// `x` in cell widths from the left end.
    fn coordinate(&self, x: f64) -> f64 {
        (x - self.domain[0]) / self.width()
    }

    /// The number of the edge at `x`, if there is one.
    pub fn edge_at(&self, x: f64) -> Option<usize> {
        let coordinate = self.coordinate(x);
        ((coordinate - coordinate.round()).abs() < 1e-6).then_some(coordinate.round() as usize)
    }

    /// The cell nearest to `x`, and the reference coordinate there.
    pub fn locate(&self, x: f64) -> (usize, f64) {
        let coordinate = self.coordinate(x);
        let cell = (coordinate as usize).min(self.cells - 1);
        (cell, 2.0 * (coordinate - cell as f64) - 1.0)
    }
}
