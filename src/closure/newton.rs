//! Newton's method for the dual problem (2.6), one point in each lane.

use super::ansatz::NodeTable;
use super::entropy::ClosureWork;
use super::factor::{adapt_basis, cholesky};
use super::state::{Iterate, Scratch, Shape};
use crate::simd::{Mask, Vector, kernel, rough_ln};

/// The paper's k_r.
const MAX_ITERATIONS: usize = 50;
const ARMIJO: f64 = 1e-3;
const MAX_HALVINGS: usize = 30;
/// While the exponent rises by at most this, eᵖ − 1 − p ≤ ¾·p²: a full step is safe and its error is known.
const SAFE_RISE: f64 = 1.0;

#[derive(Clone, Debug)]
pub(super) struct Newton {
    pub table: NodeTable,
    /// τ.
    tolerance: f64,
    /// A safe step with a squared Newton decrement below this leaves a gradient below τ.
    final_decrement: f64,
    /// A node whose exponent stays below this holds a negligible share of τ.
    negligible_exponent: f64,
}

/// What is known about the next step before it is taken.
struct Direction<V> {
    /// The lanes that meet the stopping criterion already.
    converged: Mask,
    /// gᵀH⁻¹g.
    decrement: V,
    /// Σ|d_i|, which bounds the change of the exponent.
    length: V,
}

impl Newton {
    pub fn new(table: NodeTable, shape: Shape, tolerance: f64) -> Self {
        // ‖b(μ)‖ ≤ √n turns a bound on the missing mass into one on the gradient.
        let mass = tolerance / (shape.moments as f64).sqrt();
        Self { table, tolerance, final_decrement: mass, negligible_exponent: (mass / 8.0).ln() }
    }

    /// Iterates until `lanes` match `scratch.target` to τ, and returns the lanes that do not.
    ///
    /// The last step is not evaluated if a bound shows that it meets τ, unless `evaluated` asks for that.
    #[inline(always)]
    pub fn iterate<V: Vector>(
        &self,
        shape: Shape,
        iterate: &mut Iterate<V>,
        lanes: Mask,
        evaluated: bool,
        scratch: &mut Scratch,
        work: &mut ClosureWork,
    ) -> Mask {
        let mut stuck = Mask::NONE;
        let mut iteration = 0;
        loop {
            let Direction { converged, decrement, length } = self.direction(shape, iterate, scratch);
            let close = if evaluated { Mask::NONE } else { decrement.below(self.final_decrement) };
            let short = length.below(SAFE_RISE);
            let mut finishing = close & short;
            let mut active = lanes & !(converged | finishing | stuck);
            let plain = iteration == 0 && !(active & !short).any();
            let mut size = V::splat(1.0);
            if active.any() && !plain {
                let safe;
                (size, safe) = self.survey(shape, iterate, decrement, iteration == 0, scratch);
                finishing = close & safe;
                active = active & !finishing;
            }
            if !active.any() || iteration == MAX_ITERATIONS {
                for step in &mut V::view_mut(&mut scratch.step)[..shape.moments] {
                    *step = step.only(finishing);
                }
                return active | stuck & !(converged | finishing);
            }
            work.newton_steps += active.count();
            // Finished lanes come along where that is safe: it freshens their warm start for free.
            let moving = active | short & lanes;
            if plain {
                for (multiplier, step) in iterate.multipliers.iter_mut().zip(V::view(&scratch.step)) {
                    *multiplier = *multiplier + step.only(moving);
                }
                self.evaluate(shape, iterate, scratch);
            } else {
                stuck = stuck
                    | self.search(shape, iterate, size.only(moving), decrement, length, scratch) & active;
            }
            work.adaptive_steps += (self.factor(shape, iterate, lanes, scratch) & active).count();
            iteration += 1;
        }
    }

    #[inline(always)]
    fn direction<V: Vector>(
        &self,
        shape: Shape,
        iterate: &Iterate<V>,
        scratch: &mut Scratch,
    ) -> Direction<V> {
        let target = &V::view(&scratch.target)[..shape.moments];
        let deficit = &mut V::view_mut(&mut scratch.deficit)[..shape.moments];
        let step = &mut V::view_mut(&mut scratch.step)[..shape.moments];
        for i in 0..shape.moments {
            deficit[i] = target[i] - iterate.moments[i];
        }
        let converged = V::dot(deficit, deficit).below(self.tolerance * self.tolerance);
        let decrement = iterate.orthogonalize(deficit);
        for i in 0..shape.moments {
            step[i] = deficit[i] * iterate.inverse_pivots[i];
        }
        iterate.back_substitute(step);
        let mut length = V::zero();
        for step in step.iter() {
            length = length + step.abs();
        }
        Direction { converged, decrement, length }
    }

    /// Looks at the step node by node. Returns a step size, and the lanes in which the full step is safe.
    ///
    /// At the line's minimum, Σ w·ψ·p·(exp(s·p) − 1) equals the decrement. No term is negative, so each
    /// node bounds s on its own. That saves the many halvings that an exploding tail would cost.
    #[inline(always)]
    fn survey<V: Vector>(
        &self,
        shape: Shape,
        iterate: &Iterate<V>,
        decrement: V,
        first: bool,
        scratch: &mut Scratch,
    ) -> (V, Mask) {
        let (exponent, change) = (V::view_mut(&mut scratch.exponent), V::view_mut(&mut scratch.change));
        if first {
            self.table.polynomial(shape, iterate.multipliers, exponent);
        }
        self.table.polynomial(shape, V::view(&scratch.step), change);
        let (mut size, mut risky) = (V::splat(1.0), Mask::NONE);
        let ceiling = rough_ln(decrement);
        for (q, (&z, &p)) in exponent.iter().zip(&*change).enumerate() {
            let rising = p.above(SAFE_RISE) & (z + p).above(self.negligible_exponent);
            if rising.any() {
                let room = ceiling - rough_ln(p) - V::splat(self.table.ln_weights[q / 2]) - z;
                size = V::select(rising, size.min(room.max(V::splat(SAFE_RISE)) / p), size);
                risky = risky | rising;
            }
        }
        (size, !risky & decrement.below(f64::INFINITY))
    }

    /// Steps with Armijo backtracking. Returns the lanes that found no descent.
    ///
    /// The exponent is updated node by node, not rebuilt from α: near the boundary α is so large that
    /// its rounding alone would keep the gradient above τ.
    #[inline(always)]
    fn search<V: Vector>(
        &self,
        shape: Shape,
        iterate: &mut Iterate<V>,
        mut size: V,
        decrement: V,
        length: V,
        scratch: &mut Scratch,
    ) -> Mask {
        let gain = V::dot(&V::view(&scratch.target)[..shape.moments], V::view(&scratch.step));
        let moving = size.above(0.0);
        let (mut rejected, mut advance) = (moving, size);
        for _ in 0..MAX_HALVINGS {
            for (z, &p) in V::view_mut(&mut scratch.exponent).iter_mut().zip(V::view(&scratch.change)) {
                *z = V::select(rejected, z.add_product(advance, p), *z);
            }
            self.integrate::<V>(shape, scratch);
            let rise = V::load(scratch.sums[0]) - iterate.moments[0] - size * gain;
            let rounding = (V::splat(1.0) + *iterate.trace + size * length).times(1e-15)
                + iterate.multipliers[0].abs().times(1e-15);
            rejected = rejected & !rise.less(rounding - (size * decrement).times(ARMIJO));
            if !rejected.any() {
                break;
            }
            advance = size.times(-0.5);
            size = V::select(rejected, -advance, size);
        }
        for (multiplier, &step) in iterate.multipliers.iter_mut().zip(V::view(&scratch.step)) {
            *multiplier = V::select(moving, multiplier.add_product(size, step), *multiplier);
        }
        rejected | !moving
    }

    /// Fills `scratch.sums` from the multipliers.
    #[inline(always)]
    pub fn evaluate<V: Vector>(&self, shape: Shape, iterate: &Iterate<V>, scratch: &mut Scratch) {
        self.table.polynomial(shape, iterate.multipliers, V::view_mut(&mut scratch.exponent));
        self.integrate::<V>(shape, scratch);
    }

    #[inline(always)]
    fn integrate<V: Vector>(&self, shape: Shape, scratch: &mut Scratch) {
        let weighted = V::view_mut(&mut scratch.weighted);
        kernel!(V, self.table.exponentiate(V::view(&scratch.exponent), weighted));
        self.table.sum(shape, weighted, V::view_mut(&mut scratch.sums));
    }

    /// Stores the moments in `scratch.sums` and factors the Hessian. Returns the lanes that needed the adaptive basis.
    #[inline(always)]
    pub fn factor<V: Vector>(
        &self,
        shape: Shape,
        iterate: &mut Iterate<V>,
        lanes: Mask,
        scratch: &mut Scratch,
    ) -> Mask {
        let sums = V::view(&scratch.sums);
        iterate.moments.copy_from_slice(&sums[..shape.extended()]);
        let rows = V::view_mut(&mut scratch.rows);
        let hard = cholesky(shape, sums, iterate, rows);
        if hard.any() {
            kernel!(V, adapt_basis(shape, &self.table, V::view(&scratch.weighted), iterate, rows));
        }
        hard & lanes
    }
}
