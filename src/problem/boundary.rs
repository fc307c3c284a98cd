//! The two ends of the slab: what comes in, and what comes back.

use super::{Function, Varies};

/// What happens at one end of the slab.
///
/// ```
/// use slab_moments::Boundary;
///
/// let sunlit = Boundary::vacuum().beam(0.6, 1.0);
/// let ground = Boundary::vacuum().diffuse(0.3).specular(0.1);
/// ```
#[derive(Clone, Debug)]
pub struct Boundary(pub(crate) Wall);

#[derive(Clone, Debug)]
pub(crate) enum Wall {
    Inflow(Inflow),
    Reflecting,
}

/// A wall that particles leave through. Some may come back.
#[derive(Clone, Debug)]
pub(crate) struct Inflow {
    pub psi: Function,
    /// Scales ψ so that ⟨ψ⟩ has this value under the angular rule.
    pub density: Option<f64>,
    pub beam: Option<Beam>,
    pub reflection: Reflection,
}

/// A collimated beam.
#[derive(Clone, Debug)]
pub(crate) struct Beam {
    /// |μ|.
    pub mu: f64,
    /// Its current through the face, as a function of t.
    pub current: Function,
}

/// The shares of the outgoing current that come back.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Reflection {
    pub diffuse: f64,
    pub specular: f64,
}

impl Reflection {
    pub fn total(self) -> f64 {
        self.diffuse + self.specular
    }

    pub fn is_possible(self) -> bool {
        self.diffuse >= 0.0 && self.specular >= 0.0 && self.total() <= 1.0 + f64::EPSILON
    }
}

impl Wall {
    pub fn inflow(&self) -> Option<&Inflow> {
        if let Self::Inflow(inflow) = self { Some(inflow) } else { None }
    }

    pub fn reflection(&self) -> Reflection {
        self.inflow().map_or(Reflection { diffuse: 0.0, specular: 1.0 }, |inflow| inflow.reflection)
    }
}

impl Inflow {
    pub fn new(psi: Function) -> Self {
        Self { psi, density: None, beam: None, reflection: Reflection::default() }
    }
}

impl Boundary {
    /// Nothing comes in.
    pub fn vacuum() -> Self {
        Self::isotropic(0.0)
    }

    /// The same density ψ outside the slab at all times and in all directions.
    pub fn isotropic(psi: f64) -> Self {
        Self(Wall::Inflow(Inflow::new(Function::constant(psi))))
    }

    /// The density ψ(t, μ) outside the slab.
    ///
    /// Only the directions that enter count, except in the paper's scheme, which uses all μ (Section 3.1).
    pub fn inflow(psi: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        let psi = Function::new(Varies { t: true, x: false, mu: true }, move |t, _, mu| psi(t, mu));
        Self(Wall::Inflow(Inflow::new(psi)))
    }

    /// A mirror: ψ(μ) = ψ(−μ).
    pub fn reflecting() -> Self {
        Self(Wall::Reflecting)
    }

    /// Sends this `share` of what leaves back isotropically.
    pub fn diffuse(self, share: f64) -> Self {
        self.with(|inflow| inflow.reflection.diffuse = share)
    }

    /// Sends this `share` of what leaves back as a mirror does.
    pub fn specular(self, share: f64) -> Self {
        self.with(|inflow| inflow.reflection.specular = share)
    }

    /// Adds a collimated beam that enters at the cosine 0 < `mu` ≤ 1 from t = 0 on, with this `current` through the face.
    ///
    /// Its unscattered part is carried exactly, whatever the model.
    pub fn beam(self, mu: f64, current: f64) -> Self {
        self.with(|inflow| inflow.beam = Some(Beam { mu, current: Function::constant(current) }))
    }

    /// Like [`beam`](Self::beam), with a current that depends on t.
    pub fn beam_in_time(self, mu: f64, current: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        let current = Function::new(Varies { t: true, ..Varies::default() }, move |t, _, _| current(t));
        self.with(|inflow| inflow.beam = Some(Beam { mu, current }))
    }

    fn with(self, change: impl FnOnce(&mut Inflow)) -> Self {
        let reflection = self.0.reflection();
        let mut inflow = match self.0 {
            Wall::Inflow(inflow) => inflow,
            Wall::Reflecting => Inflow { reflection, ..Inflow::new(Function::constant(0.0)) },
        };
        change(&mut inflow);
        Self(Wall::Inflow(inflow))
    }
}
