//! Closing moment vectors outside a simulation, for library users.

use super::optimizer::{ClosureWork, EntropySolver, Optimizer};
use super::state::{Scratch, WarmStart};
use crate::angular::{Basis, Model, ModelError};
use crate::simd::{Dispatcher, LANES, Lanes, Vector, VectorPath, dispatch};

/// Why a closure could not be computed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ClosureError {
    /// The model or its angular rule is invalid.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// P_N has no optimization problem.
    #[error("{0} is linear and needs no optimizer; use an M or MM model")]
    LinearModel(Model),
    /// The tolerance is not a small positive number.
    #[error("the tolerance {0} is out of range; give one from 1e-14 to 1e-2")]
    Tolerance(f64),
    /// The processor lacks the instruction set.
    #[error("this processor cannot run the {0} path")]
    Unavailable(VectorPath),
    /// A slice does not hold whole moment vectors, or the slices differ in length.
    #[error("{0} needs vectors of {n} moments", n = .0.moments())]
    Length(Model),
    /// The optimizer failed even with the largest regularization.
    #[error("moment vector {index} is not realizable")]
    NotRealizable {
        /// Its position among the vectors given.
        index: usize,
    },
}

/// The minimum-entropy ansatz of one moment vector.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Closed {
    /// α̂(u) of (2.6): the ansatz is exp(bᵀα̂).
    pub multipliers: Vec<f64>,
    /// f(u) = ⟨μ·b·ψ⟩.
    pub flux: Vec<f64>,
    /// The ansatz ψ at each of [`Closure::nodes`].
    pub ansatz: Vec<f64>,
    /// The isotropic regularization r that was needed; usually zero.
    pub regularization: f64,
}

/// The minimum-entropy closure of an M_N or MM_N model.
///
/// It remembers the last solution at each position of its input and starts from there.
///
/// ```
/// use slab_moments::{Closure, Model};
///
/// let mut closure = Closure::new(Model::Full(1), 40)?;
/// let closed = closure.close(&[1.0, 0.0])?;
/// assert!((closed.flux[1] - 1.0 / 3.0).abs() < 1e-12);
/// # Ok::<(), slab_moments::ClosureError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Closure {
    basis: Basis,
    path: Dispatcher,
    entropy: EntropySolver,
    warm: Vec<WarmStart>,
    scratch: Scratch,
    moments: Vec<Lanes>,
    flux: Vec<Lanes>,
    work: ClosureWork,
}

impl Closure {
    /// The closure of `model` with `angular_nodes` nodes (40 in the paper) and the paper's τ = 1e-9.
    pub fn new(model: Model, angular_nodes: usize) -> Result<Self, ClosureError> {
        Self::with_options(model, angular_nodes, Optimizer::default().tolerance, VectorPath::best())
    }

    /// Like [`new`](Self::new), with a gradient tolerance τ at unit mass, and an instruction set.
    pub fn with_options(
        model: Model,
        angular_nodes: usize,
        tolerance: f64,
        path: VectorPath,
    ) -> Result<Self, ClosureError> {
        if !model.is_entropy_based() {
            return Err(ClosureError::LinearModel(model));
        }
        if !Optimizer::TOLERANCES.contains(&tolerance) {
            return Err(ClosureError::Tolerance(tolerance));
        }
        let path = Dispatcher::new(path).ok_or(ClosureError::Unavailable(path))?;
        let basis = Basis::new(model, Some(angular_nodes))?;
        Ok(Self {
            entropy: EntropySolver::new(&basis, &Optimizer { tolerance, ..Optimizer::default() }, path),
            warm: Vec::new(),
            scratch: Scratch::new(&basis),
            moments: Lanes::zeros(basis.len()),
            flux: Lanes::zeros(basis.len()),
            work: ClosureWork::default(),
            basis,
            path,
        })
    }

    /// The nodes μ of the angular rule, ascending. Zero appears twice.
    pub fn nodes(&self) -> &[f64] {
        &self.basis.rule.nodes
    }

    /// The weights of the angular rule.
    pub fn weights(&self) -> &[f64] {
        &self.basis.rule.weights
    }

    /// The work done so far.
    pub fn work(&self) -> ClosureWork {
        self.work
    }

    /// Forgets all warm starts.
    pub fn reset(&mut self) {
        self.warm.iter_mut().for_each(|warm| warm.0.copy_from_slice(&self.entropy.cold_start().0));
    }

    /// Closes one moment vector.
    pub fn close(&mut self, moments: &[f64]) -> Result<Closed, ClosureError> {
        let mut flux = vec![0.0; self.basis.len()];
        self.fluxes(moments, &mut flux)?;
        let (mut multipliers, mut ansatz) = (Lanes::zeros(flux.len()), Lanes::zeros(self.nodes().len()));
        dispatch!(self.path, V => {
            self.entropy.multipliers(&mut self.warm[0], &self.scratch.step, V::view_mut(&mut multipliers));
            self.entropy.weighted_ansatz(V::load(self.moments[0]), &mut self.warm[0], &mut self.scratch, V::view_mut(&mut ansatz));
        });
        multipliers[0].0[0] += moments[0].ln();
        Ok(Closed {
            multipliers: Lanes::column(&multipliers, 0).collect(),
            flux,
            ansatz: Lanes::column(&ansatz, 0)
                .zip(self.weights())
                .map(|(value, weight)| value / weight)
                .collect(),
            regularization: self.scratch.regularization.0[0],
        })
    }

    /// The fluxes of many moment vectors, given end to end. This is the fast way: it solves eight at a time.
    ///
    /// [`work`](Self::work) counts any regularization.
    pub fn fluxes(&mut self, moments: &[f64], fluxes: &mut [f64]) -> Result<(), ClosureError> {
        let n = self.basis.len();
        if moments.len() != fluxes.len() || !moments.len().is_multiple_of(n) {
            return Err(ClosureError::Length(self.basis.model));
        }
        let batches = moments.len().div_ceil(LANES * n).max(self.warm.len());
        self.warm.resize_with(batches, || self.entropy.cold_start().clone());
        for (batch, (moments, fluxes)) in
            moments.chunks(LANES * n).zip(fluxes.chunks_mut(LANES * n)).enumerate()
        {
            let lanes = Lanes::interleave(moments, &mut self.moments);
            let warm = &mut self.warm[batch];
            let failed = dispatch!(self.path, V => {
                let mass = V::load(self.moments[0]);
                let failed = self.entropy.solve(&self.moments, lanes, V::zero(), warm, &mut self.scratch, &mut self.work);
                self.entropy.flux(mass, warm, &self.scratch, V::view_mut(&mut self.flux));
                failed | lanes & !(mass.above(0.0) & mass.below(f64::INFINITY))
            });
            if let Some(lane) = failed.lanes().next() {
                return Err(ClosureError::NotRealizable { index: batch * LANES + lane });
            }
            Lanes::deinterleave(&self.flux, fluxes);
        }
        Ok(())
    }
}
