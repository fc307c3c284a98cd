//! ψ that leaves the slab at any cosine, by integrating the scattering source along the ray.

use nalgebra::DVector;

use super::directions::Directions;
use super::layer::{Layer, decay};
use super::slab::Slab;
use crate::angular::{Rule, Side, legendre};

impl Slab<'_> {
    /// `outward` holds the currents that reach each wall.
    pub(super) fn exit(&self, directions: &Directions, layers: &[Layer], outward: [f64; 2]) -> [Vec<f64>; 2] {
        let (problem, cosines) = (self.request.problem, self.request.exit_cosines);
        let Some(slowest) = cosines.iter().copied().reduce(f64::min) else { return Default::default() };
        let sources: Vec<_> =
            layers.iter().map(|layer| scattering_source(layer, directions, slowest)).collect();
        let thickness: f64 = layers.iter().map(|layer| layer.modes.optics.extinction).sum();

        // What reaches the face on `side`, without what the opposite wall mirrors.
        let direct = |side: Side, speed: f64| {
            let (far, mu) = (side.opposite(), side.sign() * speed);
            let face = &self.faces[far];
            let inflow = face.inflow.map_or(0.0, |(psi, scale)| scale * psi.at(0.0, problem.domain[far], mu));
            let cross = |psi: f64, index: usize| {
                let (material, optics) = (&self.materials[index], &layers[index].modes.optics);
                let rate = optics.extinction / speed;
                let polynomials = polynomials(optics.terms.len(), mu);
                let scattered = sources[index]
                    .iter()
                    .map(|(x, series)| series.dot(&polynomials) * (-rate * [*x, 1.0 - x][side]).exp());
                let emitted = problem.source.at(0.0, material.centre(), mu) * material.width();
                let (kept, lost) = decay(rate);
                psi * kept + (scattered.sum::<f64>() + emitted * lost / rate) / speed
            };
            let in_order = (0..layers.len()).map(|step| [layers.len() - 1 - step, step][side]);
            in_order.fold(inflow + 2.0 * face.reflection.diffuse * outward[far], cross)
        };
        let with_mirrors = |side: Side, speed: f64| {
            let mirrored = |side: Side| self.faces[side].reflection.specular * (-thickness / speed).exp();
            let (here, there) = (mirrored(side), mirrored(side.opposite()));
            let returned = if there > 0.0 { there * direct(side.opposite(), speed) } else { 0.0 };
            (direct(side, speed) + returned) / (1.0 - here * there)
        };
        Side::BOTH.map(|side| cosines.iter().map(|&speed| with_mirrors(side, speed)).collect())
    }
}

fn polynomials(count: usize, mu: f64) -> DVector<f64> {
    DVector::from_vec(legendre(mu).take(count).collect())
}

/// Quadrature points of the layer, each with the Legendre series of what scatters there, times its weight.
///
/// Panels double in width from each face on, so they integrate every exponential down to the |μ| `slowest`.
fn scattering_source(layer: &Layer, directions: &Directions, slowest: f64) -> Vec<(f64, DVector<f64>)> {
    let optics = &layer.modes.optics;
    let slowest = layer.rays.iter().map(|ray| ray.mu.abs()).fold(slowest, f64::min);
    let fastest_rate = layer.modes.rates.max().max(optics.extinction / slowest);
    let halvings = fastest_rate.log2().clamp(1.0, 50.0) as i32;
    let left_half = || (1..=halvings).map(|halving| 0.5f64.powi(halving));
    let mut edges: Vec<f64> = [0.0].into_iter().chain(left_half().rev()).collect();
    edges.extend(left_half().skip(1).map(|x| 1.0 - x).chain([1.0]));

    let of_modes: Vec<_> = (0..optics.terms.len()).map(|l| layer.modes.moments(directions, l)).collect();
    let at_point = |(x, weight): (f64, f64)| {
        let amplitudes = layer.at(x);
        let mut moments = DVector::from_fn(of_modes.len(), |l, _| of_modes[l].dot(&amplitudes[l % 2]));
        for ray in &layer.rays {
            moments += polynomials(of_modes.len(), ray.mu) * ray.density(x);
        }
        moments.iter_mut().zip(&optics.terms).for_each(|(moment, term)| *moment *= weight * term / 2.0);
        (x, moments)
    };
    Rule::gauss(10).between(&edges).points().map(at_point).collect()
}
