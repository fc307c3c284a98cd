//! The realizability limiter: both methods agree, and θ is the least that works.

use proptest::prelude::*;
use slab_moments::{Model, RealizabilityLimiter, RealizableSet};

use crate::support::{beams, entropy_model, near_boundary, seeded};

fn blend(theta: f64, mean: &[f64], point: &[f64]) -> Vec<f64> {
    mean.iter().zip(point).map(|(mean, point)| theta * mean + (1.0 - theta) * point).collect()
}

/// Points near `mean`, made by adding and removing a little of some beams.
fn points_around(model: Model, mean: &[f64], changes: &[(Vec<(usize, f64)>, f64)]) -> Vec<f64> {
    let moved = |(beams, size): &(Vec<_>, f64)| blend(1.0 - size, mean, &near_boundary(model, beams, 0.0));
    changes.iter().flat_map(moved).collect()
}

fn changes() -> impl Strategy<Value = Vec<(Vec<(usize, f64)>, f64)>> {
    let size = (-6.0..0.5f64, any::<bool>())
        .prop_map(|(exponent, adds)| if adds { 1.0 } else { -1.0 } * 10f64.powf(exponent));
    prop::collection::vec((beams(), size), 1..11)
}

#[test]
fn m1_is_realizable_where_the_current_is_below_the_density() {
    let mut set = RealizableSet::new(Model::Full(1), 40).unwrap();
    let verdicts =
        [[1.0, 0.999], [1.0, -1.001], [0.0, 0.0], [-1.0, 0.0]].map(|moments| set.contains(&moments).unwrap());
    assert_eq!(verdicts, [true, false, false, false]);
    // Here the ray leaves through the apex.
    assert!((set.limit(&[1.0, 0.0], &[-3.0, 0.0]).unwrap() - 0.75).abs() < 1e-13);
}

#[test]
fn long_walks_on_a_fine_rule_stay_exact() {
    let mut set = RealizableSet::new(Model::Full(2), 1000).unwrap();
    for mu in [-0.9, 0.95, -0.3] {
        // The rule's polygon is within 1e-5 of the parabola u₂ = u₁².
        assert!(
            set.contains(&[1.0, mu, mu * mu + 1e-5]).unwrap()
                && !set.contains(&[1.0, mu, mu * mu - 1e-9]).unwrap()
        );
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_walk_and_the_facets_give_the_same_theta(model in entropy_model(9), beams in beams(), depth in -6.0..0.0f64, changes in changes()) {
        let mean = near_boundary(model, &beams, 10f64.powf(depth));
        let mut sets = [RealizabilityLimiter::Walk, RealizabilityLimiter::Facets].map(|method| RealizableSet::with_limiter(model, 40, method).unwrap());
        for point in points_around(model, &mean, &changes).chunks(mean.len()) {
            let [walk, facets] = sets.each_mut().map(|set| set.limit(&mean, point).unwrap());
            // Both round in proportion to how close the mean is to a facet.
            prop_assert!((walk - facets).abs() < 1e-11 / 10f64.powf(depth), "{walk} and {facets}");
        }
    }

    #[test]
    fn theta_is_enough_and_no_less_would_do(model in entropy_model(13), beams in beams(), depth in -3.0..0.0f64, changes in changes()) {
        let mean = near_boundary(model, &beams, 10f64.powf(depth));
        let points = points_around(model, &mean, &changes);
        let mut set = RealizableSet::new(model, 40).unwrap();
        let theta = set.limit(&mean, &points).unwrap();
        let mut all_inside = |theta| points.chunks(mean.len()).all(|point| set.contains(&blend(theta, &mean, point)).unwrap());
        prop_assert!(all_inside((theta + 1e-6).min(1.0)));
        prop_assert!(theta < 1e-5 || !all_inside(theta - 1e-5));
    }

    #[test]
    fn any_density_on_the_nodes_is_realizable(model in entropy_model(13), beams in beams(), depth in -10.0..0.0f64) {
        prop_assert!(RealizableSet::new(model, 40).unwrap().contains(&near_boundary(model, &beams, 10f64.powf(depth))).unwrap());
    }
}
