//! The time loop does not allocate, so memory cannot grow with the number of steps.

use slab_moments::{Collisions, Flux, Kernel, Model, VectorPath};

use crate::support::{plane_source, scheme, start, two_beams};

#[test]
fn stepping_allocates_nothing() {
    let runs = [
        (two_beams(), Model::Full(4), scheme(40, |_| {})),
        (
            plane_source().kernel(Kernel::henyey_greenstein(0.5)),
            Model::Mixed(2),
            scheme(40, |scheme| scheme.flux = Flux::Kinetic),
        ),
        (
            plane_source().source(|t, _, _| t),
            Model::Legendre(7),
            scheme(40, |scheme| scheme.collisions = Collisions::Split),
        ),
    ];
    for (problem, model, scheme) in runs {
        let mut solver = start(&problem, model, &scheme, 1, VectorPath::best());
        assert_eq!(allocation_counter::measure(|| solver.advance_to(0.3).unwrap()).count_total, 0, "{model}");
        assert!(allocation_counter::measure(|| drop(solver.field())).count_total > 0, "the counter works");
    }
}
