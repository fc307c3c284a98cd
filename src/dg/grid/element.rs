//! The reference cell [-1, 1] with the Legendre basis of (3.5).

use crate::angular::{Rule, legendre};
use crate::simd::{Lanes, Vector};

pub(super) const MAX_DEGREE: usize = 3;
pub(super) const MAX_POINTS: usize = MAX_DEGREE + 2;

/// A linear map between modes and points, one row for each output.
pub(super) type Table = [[f64; MAX_POINTS]; MAX_POINTS];

#[derive(Clone, Debug)]
pub(crate) struct Element {
    /// k + 1.
    pub modes: usize,
    /// The (k + 2)-point Lobatto rule, with weights that sum to one.
    pub rule: Rule,
    /// Where the solution is evaluated: the rule's nodes, or the centre alone for degree 0.
    pub points: Rule,
    /// Modes to point values.
    pub(super) values: Table,
    /// Point values to modes.
    pub(super) projection: Table,
    /// Fluxes at the points to the volume term of each mode, times Δx.
    pub(super) stiffness: Table,
}

impl Element {
    pub fn new(degree: usize) -> Self {
        let mut rule = Rule::lobatto(degree + 2);
        rule.weights.iter_mut().for_each(|weight| *weight /= 2.0);
        let points = if degree == 0 { Rule { nodes: vec![0.0], weights: vec![1.0] } } else { rule.clone() };
        let [mut values, mut projection, mut stiffness] = [Table::default(); 3];
        for (q, (y, weight)) in points.points().enumerate() {
            for (i, p) in legendre(y).take(degree + 1).enumerate() {
                // P_i′ = Σ (2l + 1)·P_l over l = i − 1, i − 3, …
                let slope: f64 = (0..i).rev().step_by(2).map(|l| (2 * l + 1) as f64 * values[q][l]).sum();
                values[q][i] = p;
                projection[i][q] = (2 * i + 1) as f64 * weight * p;
                stiffness[i][q] = (2 * i + 1) as f64 * weight * 2.0 * slope;
            }
        }
        Self { modes: degree + 1, rule, points, values, projection, stiffness }
    }

    /// The solution point that stands for each node of the rule, with the node's share of it.
    pub(super) fn samples(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let single = self.modes == 1;
        self.rule
            .points()
            .enumerate()
            .map(move |(q, (y, weight))| if single { (0, y, weight) } else { (q, y, 1.0) })
    }

    /// w_Q of the CFL condition (3.13). Degree 0 needs no interior point, so its bound is Δx.
    pub fn edge_weight(&self) -> f64 {
        self.points.weights[0]
    }

    /// The moments at each point, from those of each mode.
    #[inline(always)]
    pub(super) fn evaluate<V: Vector>(&self, coefficients: &[Lanes], points: &mut [Lanes]) {
        self.map::<V, false>(&self.values, true, coefficients, points);
    }

    /// The moments of each mode, from those at each point.
    #[inline(always)]
    pub(super) fn project<V: Vector>(&self, points: &[Lanes], coefficients: &mut [Lanes]) {
        self.map::<V, false>(&self.projection, false, points, coefficients);
    }

    /// Applies `table` to each moment, and adds the result to `output` if `ADD`.
    #[inline(always)]
    pub(super) fn map<V: Vector, const ADD: bool>(
        &self,
        table: &Table,
        to_points: bool,
        input: &[Lanes],
        output: &mut [Lanes],
    ) {
        let (input, output) = (V::view(input), V::view_mut(output));
        match (self.modes, to_points) {
            (1, _) => map_sized::<V, ADD, 1, 1>(table, input, output),
            (2, true) => map_sized::<V, ADD, 2, 3>(table, input, output),
            (2, false) => map_sized::<V, ADD, 3, 2>(table, input, output),
            (3, true) => map_sized::<V, ADD, 3, 4>(table, input, output),
            (3, false) => map_sized::<V, ADD, 4, 3>(table, input, output),
            (_, true) => map_sized::<V, ADD, 4, 5>(table, input, output),
            (_, false) => map_sized::<V, ADD, 5, 4>(table, input, output),
        }
    }
}

#[inline(always)]
fn map_sized<V: Vector, const ADD: bool, const FROM: usize, const TO: usize>(
    table: &Table,
    input: &[V],
    output: &mut [V],
) {
    let moments = input.len() / FROM;
    for m in 0..moments {
        let mut column = [V::zero(); FROM];
        for (j, entry) in column.iter_mut().enumerate() {
            *entry = input[j * moments + m];
        }
        for (i, row) in table[..TO].iter().enumerate() {
            let value = V::combine(row, &column);
            output[i * moments + m] = if ADD { output[i * moments + m] + value } else { value };
        }
    }
}
