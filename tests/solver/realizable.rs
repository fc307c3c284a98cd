//! A test of realizability that shares no code with the solver, and allows for rounding only.
//!
//! Moments belong to a density on some nodes exactly if every polynomial that is not negative on those nodes has an
//! integral that is not negative. It is enough to try those with as many roots on the nodes as their degree.

use slab_moments::{Closure, Field, Model};

/// The share of a cell's size by which rounding may move one of its moments.
const ROUNDING: f64 = 1e-14;

/// Coefficients of 1, μ, μ², …
type Polynomial = Vec<f64>;

fn with_root(polynomial: &[f64], root: f64, sign: f64) -> Polynomial {
    let coefficient = |k: Option<usize>| k.and_then(|k| polynomial.get(k)).copied().unwrap_or(0.0);
    (0..=polynomial.len())
        .map(|k| sign * (coefficient(k.checked_sub(1)) - root * coefficient(Some(k))))
        .collect()
}

/// Inside the ascending `nodes`, roots must come in neighbouring pairs. A root at either end may stand alone.
fn extreme_polynomials(nodes: &[f64], degree: usize) -> Vec<Polynomial> {
    fn add_pairs(polynomial: Polynomial, nodes: &[f64], degree: usize, found: &mut Vec<Polynomial>) {
        if polynomial.len() == degree + 1 {
            found.push(polynomial);
        } else if polynomial.len() < degree {
            for (index, pair) in nodes.windows(2).enumerate() {
                let product = with_root(&with_root(&polynomial, pair[0], 1.0), pair[1], 1.0);
                add_pairs(product, &nodes[index + 2..], degree, found);
            }
        }
    }
    let (last, mut found) = (nodes.len() - 1, Vec::new());
    let from_first = with_root(&[1.0], nodes[0], 1.0);
    add_pairs(vec![1.0], nodes, degree, &mut found);
    add_pairs(with_root(&[1.0], nodes[last], -1.0), &nodes[..last], degree, &mut found);
    add_pairs(with_root(&from_first, nodes[last], -1.0), &nodes[1..last], degree, &mut found);
    add_pairs(from_first, &nodes[1..], degree, &mut found);
    found
}

/// The realizable set of M_N or MM_N under the 40-node rule.
struct Cone {
    mixed: bool,
    /// On all nodes or, for mixed moments, on those from 0 to 1.
    polynomials: Vec<Polynomial>,
}

impl Cone {
    fn new(model: Model) -> Self {
        let mixed = matches!(model, Model::Mixed(_));
        let mut nodes = Closure::new(model, 40).unwrap().nodes().to_vec();
        nodes.retain(|&mu| !mixed || mu >= 0.0);
        nodes.dedup();
        Self { mixed, polynomials: extreme_polynomials(&nodes, model.order()) }
    }

    /// Whether the moments `u` pass each inequality, if each may be off by `slack`.
    fn contains(&self, u: &[f64], slack: f64) -> bool {
        let integral = |polynomial: &[f64], moments: &[f64]| -> f64 {
            polynomial.iter().zip(moments).map(|(c, u)| c * u + c.abs() * slack).sum()
        };
        if !self.mixed {
            return self.polynomials.iter().all(|polynomial| integral(polynomial, u) >= 0.0);
        }
        // Each half needs some least mass for its higher moments. The left half is mirrored onto the right.
        let least_mass = |half: usize, sign: f64| {
            let higher: Vec<f64> =
                u[half..].iter().step_by(2).zip(1..).map(|(u, k)| sign.powi(k) * u).collect();
            let needed = |polynomial: &Polynomial| match (polynomial[0], integral(&polynomial[1..], &higher))
            {
                (_, 0.0..) => 0.0,
                (0.0, _) => f64::INFINITY,
                (constant, rest) => -rest / constant,
            };
            self.polynomials.iter().map(needed).fold(0.0, f64::max)
        };
        u.iter().all(|u| u.is_finite()) && least_mass(1, 1.0) + least_mass(2, -1.0) <= u[0] + slack
    }
}

/// Whether the moments are realizable at each cell's mean and at each of its Lobatto points.
pub fn is_realizable(model: Model, field: &Field) -> bool {
    let cone = Cone::new(model);
    let points: &[f64] = match field.degree() {
        0 | 1 => &[-1.0, 0.0, 1.0],
        2 => &[-1.0, -0.2f64.sqrt(), 0.2f64.sqrt(), 1.0],
        _ => &[-1.0, -(3.0f64 / 7.0).sqrt(), 0.0, (3.0f64 / 7.0).sqrt(), 1.0],
    };
    (0..field.cells()).all(|cell| {
        let modes = || (0..=field.degree()).map(|mode| field.coefficients(cell, mode));
        let at = |&y: &f64| -> Vec<f64> {
            let legendre = [1.0, y, 1.5 * y * y - 0.5, 2.5 * y.powi(3) - 1.5 * y];
            (0..field.moments()).map(|i| modes().zip(legendre).map(|(mode, p)| p * mode[i]).sum()).collect()
        };
        let slack = ROUNDING * modes().map(|mode| mode[0].abs()).sum::<f64>();
        cone.contains(field.cell_mean(cell), slack) && points.iter().all(|y| cone.contains(&at(y), slack))
    })
}

#[test]
fn the_check_accepts_beams_on_the_nodes_and_refuses_a_slight_negative_mass() {
    for model in [1, 2, 3, 4, 7].map(Model::Full).into_iter().chain([1, 2, 3].map(Model::Mixed)) {
        let (cone, rule) = (Cone::new(model), Closure::new(model, 40).unwrap());
        let nodes = rule.nodes();
        let beam = |node: usize, negative: f64| {
            crate::support::moments(model, [(nodes[node], 1.0), (nodes[10], -negative)])
        };
        assert!((0..40).all(|node| cone.contains(&beam(node, 0.0), ROUNDING)), "{model}");
        assert!(!cone.contains(&beam(39, 1e-12), ROUNDING), "{model}");
    }
    // The facets of M4, by the formula of the paper's appendix.
    assert_eq!(Cone::new(Model::Full(4)).polynomials.len(), 702);
}
