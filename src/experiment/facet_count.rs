//! The number of facets of the realizable set (Figure 2b and the appendix).

use serde::Serialize;

use super::Outcome;
use crate::angular::{Model, Rule};
use crate::realizability::{FacetCounts, for_each_facet};
use crate::spec::FacetCount;

#[derive(Default, Serialize)]
struct Results {
    /// Counted one by one.
    enumerated: u64,
    closed_form: f64,
    paper_bound: f64,
    /// `enumerated` over each of the other two.
    over_closed_form: f64,
    over_paper_bound: f64,
}

pub(super) fn outline() -> Outcome {
    Outcome::new(Results::default(), Vec::new())
}

pub(super) fn compute(model: Model, count: &FacetCount) -> Outcome {
    let mut enumerated = 0;
    for_each_facet(model, &Rule::angular(count.angular_nodes), |_| enumerated += 1);
    let FacetCounts { closed_form, paper_bound } = FacetCounts::new(model, count.angular_nodes);
    let (over_closed_form, over_paper_bound) =
        (enumerated as f64 / closed_form, enumerated as f64 / paper_bound);
    Outcome::new(
        Results { enumerated, closed_form, paper_bound, over_closed_form, over_paper_bound },
        Vec::new(),
    )
}
