//! The cells of a spec: equal, graded or listed, and with an edge at each end of a region.

use super::Fault;
use crate::dg::{Mesh, Scheme};

/// Ends of regions this close, as a share of the domain's larger end, are the same.
const SAME_END: f64 = 1e-11;

/// Gives the `scheme` the edges that its `grading` and the `regions` ask for, and returns its mesh.
///
/// Equal cells stay as they are if every region already ends on their edges.
pub(super) fn fit(
    scheme: &mut Scheme,
    grading: Option<f64>,
    domain: [f64; 2],
    regions: &[[f64; 2]],
) -> Result<Mesh, Fault> {
    if let Some(edges) = &scheme.edges {
        let (ends, slack) = ([edges[0], edges[edges.len() - 1]], 1e-9 * (domain[1] - domain[0]));
        Fault::unless(
            (ends[0] - domain[0]).abs() <= slack && (ends[1] - domain[1]).abs() <= slack,
            "scheme.edges",
            format!(
                "the edges span {ends:?}, but the domain is {domain:?}; start and end them where it does"
            ),
        )?;
    }
    let given = Mesh::new(domain, scheme);
    let fits = |&[from, to]: &[f64; 2]| {
        given.edge_at(from).zip(given.edge_at(to)).is_some_and(|(from, to)| from < to)
    };
    let stray_ends = regions.iter().filter(|region| !fits(region)).flatten().copied();

    if scheme.edges.is_some() {
        let edges = (0..given.cells).map(|cell| given.edge(cell));
        *scheme = scheme.clone().with_edges(distinct(edges.collect(), stray_ends, domain));
    } else if grading.is_some_and(|grading| grading != 1.0) || !regions.iter().all(fits) {
        let ends = distinct(vec![domain[0]], regions.iter().flatten().copied(), domain);
        Fault::unless(
            scheme.cells >= ends.len() - 1,
            "scheme.cells",
            format!("the regions make {} layers; give at least that many cells", ends.len() - 1),
        )?;
        let graded = scheme.clone().graded(&ends, grading.unwrap_or(1.0));
        *scheme = graded.map_err(|error| Fault::at("scheme.grading", error))?;
    }
    Ok(Mesh::new(domain, scheme))
}

/// The `edges`, the domain's right end, and those of the `ends` that are not among them, ascending.
fn distinct(mut edges: Vec<f64>, ends: impl Iterator<Item = f64>, domain: [f64; 2]) -> Vec<f64> {
    let same = SAME_END * domain[0].abs().max(domain[1].abs());
    edges.push(domain[1]);
    for end in ends {
        if edges.iter().all(|edge| (edge - end).abs() > same) {
            edges.insert(edges.partition_point(|&edge| edge < end), end);
        }
    }
    edges
}
