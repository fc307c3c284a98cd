//! A problem, built up from Rust closures.

use super::{Function, Kernel, Varies};

/// What happens at one end of the slab.
#[derive(Clone, Debug)]
pub struct Boundary(pub(crate) Wall);

#[derive(Clone, Debug)]
pub(crate) enum Wall {
    Inflow(Inflow),
    Reflecting,
}

#[derive(Clone, Debug)]
pub(crate) struct Inflow {
    pub psi: Function,
    /// Scales ψ so that ⟨ψ⟩ has this value under the angular rule.
    pub density: Option<f64>,
}

impl Boundary {
    /// Nothing comes in.
    pub fn vacuum() -> Self {
        Self(Wall::Inflow(Inflow { psi: Function::constant(0.0), density: None }))
    }

    /// The density ψ(t, μ) outside the slab.
    ///
    /// Only the directions that enter count, except in the paper's scheme, which uses all μ (Section 3.1).
    pub fn inflow(psi: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        let psi = Function::new(Varies { t: true, x: false, mu: true }, move |t, _, mu| psi(t, mu));
        Self(Wall::Inflow(Inflow { psi, density: None }))
    }

    /// A mirror: ψ(μ) = ψ(−μ).
    pub fn reflecting() -> Self {
        Self(Wall::Reflecting)
    }
}

/// `strength · δ(x − position)` in the initial density.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub(crate) struct Pulse {
    #[serde(rename = "x")]
    pub position: f64,
    pub strength: f64,
}

/// The kinetic equation ∂ψ/∂t + μ·∂ψ/∂x + σ_a·ψ = σ_s·C(ψ) + S with its data.
///
/// A new problem is an empty slab in a vacuum. The solver checks the data when it samples them.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) domain: [f64; 2],
    pub(crate) absorption: Function,
    pub(crate) scattering: Function,
    pub(crate) kernel: Kernel,
    pub(crate) source: Function,
    pub(crate) initial: Function,
    pub(crate) pulses: Vec<Pulse>,
    /// Left and right; none if periodic.
    pub(crate) walls: Option<[Wall; 2]>,
    /// None leaves the floor to the scheme.
    pub(crate) floor: Option<f64>,
}

impl Problem {
    /// The paper's ψ_floor, which stands in for a vacuum in its entropy models.
    pub const VACUUM: f64 = 0.5e-8;

    /// The slab `left` < x < `right`.
    pub fn new(left: f64, right: f64) -> Self {
        Self {
            domain: [left, right],
            absorption: Function::constant(0.0),
            scattering: Function::constant(0.0),
            kernel: Kernel::isotropic(),
            source: Function::constant(0.0),
            initial: Function::constant(0.0),
            pulses: Vec::new(),
            walls: Some([Boundary::vacuum().0, Boundary::vacuum().0]),
            floor: None,
        }
    }

    /// Sets σ_a(x).
    pub fn absorption(self, sigma: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { absorption: of_position(sigma), ..self }
    }

    /// Sets σ_s(x).
    pub fn scattering(self, sigma: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { scattering: of_position(sigma), ..self }
    }

    /// Sets the scattering kernel.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Sets S(t, x, μ).
    pub fn source(self, source: impl Fn(f64, f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { source: Function::new(Varies { t: true, x: true, mu: true }, source), ..self }
    }

    /// Sets ψ(x, μ) at t = 0.
    pub fn initial(self, psi: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        let varies = Varies { t: false, x: true, mu: true };
        Self { initial: Function::new(varies, move |_, x, mu| psi(x, mu)), ..self }
    }

    /// Adds `strength · δ(x − position)` to the initial density. Its mass is twice its strength.
    pub fn pulse(mut self, position: f64, strength: f64) -> Self {
        self.pulses.push(Pulse { position, strength });
        self
    }

    /// Sets both boundaries.
    pub fn boundaries(self, left: Boundary, right: Boundary) -> Self {
        Self { walls: Some([left.0, right.0]), ..self }
    }

    /// Joins the two ends.
    pub fn periodic(self) -> Self {
        Self { walls: None, ..self }
    }

    /// Sets the density that replaces a true vacuum in the entropy models.
    ///
    /// Without it, the paper's scheme takes [`VACUUM`](Self::VACUUM), and the recommended one a floor too low to show.
    pub fn floor(self, floor: f64) -> Self {
        Self { floor: Some(floor), ..self }
    }

    /// Whether the source or an inflow may depend on t.
    pub(crate) fn depends_on_time(&self) -> bool {
        let is_unsteady = |wall: &Wall| matches!(wall, Wall::Inflow(inflow) if inflow.psi.varies.t);
        self.source.varies.t || self.walls.iter().flatten().any(is_unsteady)
    }
}

fn of_position(f: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Function {
    Function::new(Varies { x: true, ..Varies::default() }, move |_, x, _| f(x))
}
