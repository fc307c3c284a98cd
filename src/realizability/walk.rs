//! The ray intersection that lists no facets: a walk from simplex to simplex (docs/limiter.md).
//!
//! It finds the least s for which `point + s·anchor` is in the cone.

use super::simplex::{self, gather};
use crate::angular::{Basis, Model};
use crate::simd::{LANES, Lanes, Mask, Real, Vector};

/// A weight counts as negative below this multiple of the zeroth moment.
const ROUNDING: f64 = f64::EPSILON;
/// Rounding could send the walk in a circle, so the threshold doubles after this many steps.
const PATIENCE: usize = 64;

/// For each point of a batch, the simplices where it was last found.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hint {
    vertices: Vec<u16>,
    nodes: Vec<Lanes>,
}

#[derive(Clone, Debug)]
pub(super) struct Walk {
    /// The distinct nodes; for mixed moments, the positive ones.
    nodes: Vec<f64>,
    /// Vertices of a simplex.
    size: usize,
    /// Mixed moments split into two halves, each a full-moment problem for |μ|·ψ.
    mixed: bool,
}

impl Walk {
    pub fn new(basis: &Basis) -> Self {
        let mixed = matches!(basis.model, Model::Mixed(_));
        let mut nodes = basis.rule.distinct_nodes();
        nodes.retain(|&mu| !mixed || mu > 0.0);
        Self { nodes, size: basis.model.order() + usize::from(!mixed), mixed }
    }

    #[inline(always)]
    fn parts(&self) -> usize {
        1 + usize::from(self.mixed)
    }

    /// Moment `k` of one part, with the negative half mirrored.
    #[inline(always)]
    fn moment<R: Real>(&self, moments: &[R], part: usize, k: usize) -> R {
        let moment = moments[if self.mixed { 2 * k + 1 + part } else { k }];
        if part == 1 && k.is_multiple_of(2) { -moment } else { moment }
    }

    pub fn hint(&self) -> Hint {
        let mut vertices = vec![0; self.size];
        simplex::spread(&mut vertices, self.nodes.len());
        let vertices = vertices.repeat(self.parts());
        let nodes = vertices.iter().map(|&v| Lanes::splat(self.nodes[usize::from(v)])).collect();
        Hint { vertices: vertices.repeat(LANES), nodes }
    }

    /// The lanes in which `point + s·anchor` has non-negative weights on the hinted simplices.
    #[inline(always)]
    pub fn proven_inside<V: Vector>(
        &self,
        anchor: &[V],
        point: &[V],
        s: V,
        hint: &Hint,
        scratch: &mut [V],
    ) -> Mask {
        let (weights, copy) = scratch[..2 * self.size].split_at_mut(self.size);
        let mut spare = point[0].add_product(s, anchor[0]);
        let mut inside = Mask::ALL;
        for part in 0..self.parts() {
            let nodes = V::view(&hint.nodes[part * self.size..][..self.size]);
            for k in 0..self.size {
                weights[k] = self.moment(point, part, k).add_product(s, self.moment(anchor, part, k));
                copy[k] = weights[k];
            }
            if self.mixed {
                spare = spare - simplex::mass(nodes, copy);
            }
            let threshold = weights[0].abs().times(-ROUNDING);
            simplex::weigh(nodes, weights);
            for weight in weights.iter() {
                inside = inside & threshold.less(*weight);
            }
        }
        inside & spare.above(0.0)
    }

    /// The least s ≥ `start` for one lane; infinite if there is none.
    pub fn reach(&self, anchor: &[Lanes], point: &[Lanes], start: f64, hint: &mut Hint, lane: usize) -> f64 {
        let (anchor, point) = (gather(Lanes::column(anchor, lane)), gather(Lanes::column(point, lane)));
        let vertices = &mut hint.vertices[lane * hint.nodes.len()..][..hint.nodes.len()];
        let mut s = start;
        while s.is_finite() {
            let before = s;
            let mut spare = Ray { anchor: anchor[0], point: point[0] };
            for (part, vertices) in vertices.chunks_exact_mut(self.size).enumerate() {
                let of_part = |moments: &[f64]| gather((0..self.size).map(|k| self.moment(moments, part, k)));
                let mut ray = Ray { anchor: of_part(&anchor), point: of_part(&point) };
                s = self.locate(&ray, s, vertices);
                if self.mixed {
                    let nodes = self.nodes_of(vertices);
                    spare.anchor -= simplex::mass(&nodes[..self.size], &mut ray.anchor);
                    spare.point -= simplex::mass(&nodes[..self.size], &mut ray.point);
                }
            }
            if !self.mixed {
                break;
            }
            // The halves share u₀. What they leave of it is concave in s, so this Newton step never overshoots.
            s = spare.clear(s);
            if s == before {
                break;
            }
        }
        for (node, &vertex) in hint.nodes.iter_mut().zip(vertices.iter()) {
            node.0[lane] = self.nodes[usize::from(vertex)];
        }
        s
    }

    fn nodes_of(&self, vertices: &[u16]) -> Moments {
        gather(vertices.iter().map(|&v| self.nodes[usize::from(v)]))
    }

    /// Walks to the simplex that holds the ray's point at s, raising s past each facet in the way.
    fn locate(&self, ray: &Ray<Moments>, mut s: f64, vertices: &mut [u16]) -> f64 {
        let mut threshold = -ROUNDING * ray.point[0].abs();
        let mut steps = 0;
        while s.is_finite() {
            steps += 1;
            if steps % PATIENCE == 0 {
                threshold = 2.0 * threshold - ROUNDING * (s * ray.anchor[0]).abs();
            }
            let nodes = &self.nodes_of(vertices)[..self.size];
            let mut weights = gather((0..self.size).map(|k| ray.point[k] + s * ray.anchor[k]));
            simplex::weigh(nodes, &mut weights);
            loop {
                let lowest =
                    (1..self.size).fold(0, |best, i| if weights[i] < weights[best] { i } else { best });
                if weights[lowest] >= threshold || weights[lowest].is_nan() {
                    return s;
                }
                if simplex::cross(vertices, lowest, self.nodes.len()) {
                    break;
                }
                let (mut anchor, mut point) = (ray.anchor, ray.point);
                simplex::weigh(nodes, &mut anchor);
                simplex::weigh(nodes, &mut point);
                let cleared = Ray { anchor: anchor[lowest], point: point[lowest] }.clear(s);
                if cleared > s {
                    s = cleared;
                    break;
                }
                // The point is on this facet, up to rounding.
                weights[lowest] = 0.0;
            }
        }
        s
    }
}

type Moments = [f64; super::MOST_MOMENTS];

/// Something linear in the moments, at the two ends of a ray.
struct Ray<T> {
    anchor: T,
    point: T,
}

impl Ray<f64> {
    /// The least value from `s` on at which `point + s·anchor` is non-negative.
    fn clear(&self, s: f64) -> f64 {
        if self.anchor > 0.0 {
            s.max(-self.point / self.anchor)
        } else if self.point + s * self.anchor < 0.0 {
            f64::INFINITY
        } else {
            s
        }
    }
}
