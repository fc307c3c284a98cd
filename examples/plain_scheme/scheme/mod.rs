//! The scheme of Alldredge and Schneider as Section 3 writes it: one cell at a time, with nothing done for speed.
//!
//! Read this file first, then `closure.rs` and `limiters.rs`. It shares no code with the library.
//! Throughout, `N` is the number of moments, and the polynomials in each cell have the degree k = 2.

mod angles;
mod closure;
mod limiters;
mod problems;

use std::array::from_fn;

use nalgebra::SVector;

use angles::Angles;
pub use angles::Basis;
use limiters::RealizableSet;
pub use problems::{PLANE_SOURCE, Problem, TWO_BEAMS};

/// A moment vector u.
type Moments<const N: usize> = SVector<f64, N>;
/// The coefficients û⁰, û¹, û² of one cell, (3.5). The first is the cell mean ū.
type Cell<const N: usize> = [Moments<N>; 3];

/// The four-point Gauss-Lobatto rule on the reference cell [−1/2, 1/2]. The inner nodes are ±1/√20.
const Y: [f64; 4] = [-0.5, -0.223_606_797_749_978_97, 0.223_606_797_749_978_97, 0.5];
const W: [f64; 4] = [1.0 / 12.0, 5.0 / 12.0, 5.0 / 12.0, 1.0 / 12.0];

/// The Legendre polynomials φ_i on the reference cell.
fn phi(y: f64) -> [f64; 3] {
    [1.0, 2.0 * y, (12.0 * y * y - 1.0) / 2.0]
}

fn phi_prime(y: f64) -> [f64; 3] {
    [0.0, 2.0, 12.0 * y]
}

/// ∫φ_i² dy: the diagonal of the mass matrix M, over Δx.
const MASS: [f64; 3] = [1.0, 1.0 / 3.0, 1.0 / 5.0];

/// u_j at the four nodes of its cell.
fn at_nodes<const N: usize>(cell: &Cell<N>) -> [Moments<N>; 4] {
    Y.map(|y| cell.iter().zip(phi(y)).map(|(coefficient, phi)| coefficient * phi).sum())
}

/// ∫ g(y) dy over the reference cell, given g at node q.
fn integral<const N: usize>(g: impl Fn(usize) -> Moments<N>) -> Moments<N> {
    (0..4).map(|q| g(q) * W[q]).sum()
}

/// The moments at one point, with their flux f(u).
#[derive(Clone, Copy)]
struct State<const N: usize> {
    u: Moments<N>,
    f: Moments<N>,
}

/// The global Lax-Friedrichs flux f̂(v, w), with C = 1.
fn lax_friedrichs<const N: usize>(v: State<N>, w: State<N>) -> Moments<N> {
    (v.f + w.f - (w.u - v.u)) / 2.0
}

/// The choices of a run. All other parameters are those of Section 4.
#[derive(Clone, Copy)]
pub struct Settings {
    pub basis: Basis,
    /// J.
    pub cells: usize,
    pub slope_limiter: bool,
    pub final_time: f64,
}

pub struct Solution<const N: usize> {
    pub cells: Vec<Cell<N>>,
    pub steps: usize,
    /// The closures that needed r > 0.
    pub regularizations: usize,
}

/// Solves the problem up to the final time.
pub fn solve<const N: usize>(problem: &Problem, settings: Settings) -> Solution<N> {
    let mut scheme = Scheme::new(problem, settings);

    // The fewest equal steps that satisfy the CFL condition (3.13). It is strict, even where rounding hides that.
    let sigma_t = problem.sigma_a + problem.sigma_s;
    let longest = W[3] * scheme.dx / (1.0 + sigma_t * W[3] * scheme.dx);
    let steps = (settings.final_time / longest + 1e-9) as usize + 1;
    let dt = settings.final_time / steps as f64;

    let mut u = scheme.limit(scheme.initial_projection());
    for _ in 0..steps {
        // SSP(3,3), Section 3.2.
        let u1 = scheme.stage(0.0, &u, &u, dt);
        let u2 = scheme.stage(3.0 / 4.0, &u, &u1, dt);
        u = scheme.stage(1.0 / 3.0, &u, &u2, dt);
    }
    Solution { cells: u, steps, regularizations: scheme.regularizations }
}

struct Scheme<'a, const N: usize> {
    problem: &'a Problem,
    settings: Settings,
    dx: f64,
    angles: Angles<N>,
    set: RealizableSet<N>,
    /// u₀ and u_{J+1}: the moments of the boundary data.
    ghosts: [State<N>; 2],
    /// The last multipliers at each cell's nodes and at its mean, where the optimizer starts next time.
    alpha_at_nodes: Vec<[Moments<N>; 4]>,
    alpha_at_mean: Vec<Moments<N>>,
    regularizations: usize,
}

impl<'a, const N: usize> Scheme<'a, N> {
    fn new(problem: &'a Problem, settings: Settings) -> Self {
        let (angles, mut regularizations) = (Angles::new(settings.basis), 0);
        let ghosts = problem.boundary.map(|psi| {
            let u = angles.moments(&angles.mu.map(psi));
            let ansatz = closure::ansatz(&angles, u, &mut closure::isotropic(), &mut regularizations);
            State { u, f: angles.flux(&ansatz) }
        });
        Self {
            problem,
            settings,
            dx: (problem.domain[1] - problem.domain[0]) / settings.cells as f64,
            set: RealizableSet::new(settings.basis, &angles.mu),
            alpha_at_nodes: vec![[closure::isotropic(); 4]; settings.cells],
            alpha_at_mean: vec![closure::isotropic(); settings.cells],
            angles,
            ghosts,
            regularizations,
        }
    }

    /// (3.6b).
    fn initial_projection(&self) -> Vec<Cell<N>> {
        let Self { problem, angles, dx, .. } = self;
        let project = |j: usize| {
            let x = Y.map(|y| problem.domain[0] + (j as f64 + 0.5 + y) * dx);
            let u = x.map(|x| angles.moments(&angles.mu.map(|mu| (problem.initial)(x, mu))));
            from_fn(|i| integral(|q| u[q] * phi(Y[q])[i]) / MASS[i])
        };
        let mut cells: Vec<Cell<N>> = (0..self.settings.cells).map(project).collect();
        // δ(x) is the constant ψ = 1/(2Δx) in the two middle cells, Section 4.2.
        for j in [(cells.len() - 1) / 2, cells.len() / 2] {
            cells[j][0] += angles.isotropic * problem.pulse / *dx;
        }
        cells
    }

    /// One Runge-Kutta stage: Λ(a·`start` + (1 − a)·(u + Δt·L_h(u))), where Λ stands for the limiters.
    fn stage(&mut self, a: f64, start: &[Cell<N>], u: &[Cell<N>], dt: f64) -> Vec<Cell<N>> {
        let rate = self.right_hand_side(u);
        let blend = |j: usize| from_fn(|i| a * start[j][i] + (1.0 - a) * (u[j][i] + dt * rate[j][i]));
        self.limit((0..u.len()).map(blend).collect())
    }

    /// L_h of (3.8): M⁻¹·(V − F + S), with the terms of (3.7).
    fn right_hand_side(&mut self, cells: &[Cell<N>]) -> Vec<Cell<N>> {
        let states: Vec<[State<N>; 4]> = (0..cells.len()).map(|j| self.close(j, &cells[j])).collect();
        let Problem { sigma_a, sigma_s, .. } = *self.problem;
        // Isotropic scattering has r(u) = u₀·u_iso − u.
        let s = |u: Moments<N>| sigma_s * (u[0] * self.angles.isotropic - u) - sigma_a * u;

        let rate = |j: usize| {
            let own = &states[j];
            let from_left = if j == 0 { self.ghosts[0] } else { states[j - 1][3] };
            let from_right = if j + 1 == cells.len() { self.ghosts[1] } else { states[j + 1][0] };
            let (left_flux, right_flux) =
                (lax_friedrichs(from_left, own[0]), lax_friedrichs(own[3], from_right));
            from_fn(|i| {
                let surface = right_flux * phi(0.5)[i] - left_flux * phi(-0.5)[i];
                let volume = integral(|q| own[q].f * phi_prime(Y[q])[i]);
                let source = self.dx * integral(|q| s(own[q].u) * phi(Y[q])[i]);
                (volume - surface + source) / (self.dx * MASS[i])
            })
        };
        (0..cells.len()).map(rate).collect()
    }

    /// u and f(u) at the nodes of cell `j`.
    fn close(&mut self, j: usize, cell: &Cell<N>) -> [State<N>; 4] {
        let u = at_nodes(cell);
        from_fn(|q| {
            // The limiter can leave a node at the tip of the cone, where the moments are rounding noise.
            let is_empty = u[q][0] < closure::TAU * cell[0][0];
            let closed = if is_empty { u[q][0] * self.angles.isotropic } else { u[q] };
            let alpha = &mut self.alpha_at_nodes[j][q];
            let psi = closure::ansatz(&self.angles, closed, alpha, &mut self.regularizations);
            State { u: u[q], f: self.angles.flux(&psi) }
        })
    }

    /// The slope limiter of Section 3.5, and then the realizability limiter of Section 3.4.
    fn limit(&mut self, mut cells: Vec<Cell<N>>) -> Vec<Cell<N>> {
        cells.iter_mut().for_each(|cell| self.set.repair_mean(cell, self.angles.isotropic));
        let mut means = vec![self.ghosts[0].u];
        means.extend(cells.iter().map(|cell| cell[0]));
        means.push(self.ghosts[1].u);

        for (j, cell) in cells.iter_mut().enumerate() {
            if self.settings.slope_limiter {
                let eigenvectors = || {
                    let alpha = &mut self.alpha_at_mean[j];
                    let psi = closure::ansatz(&self.angles, means[j + 1], alpha, &mut self.regularizations);
                    closure::eigenvectors(&self.angles, &psi)
                };
                limiters::limit_slope(cell, [means[j], means[j + 2]], self.dx, eigenvectors);
            }
            self.set.limit(cell);
        }
        cells
    }
}
