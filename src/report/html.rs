//! One self-contained page: the verdict, then every figure and table, the corrections and the provenance.

use base64::prelude::{BASE64_STANDARD, Engine};
use indexmap::IndexSet;

use super::escape::html;
use super::grid::{Grid, html_table};
use super::number::{significant, typeset};
use super::table::{FilledTable, Place};
use super::verdict::Check;
use super::{ReportError, Results, Verdicts};
use crate::experiment::Record;
use crate::spec::Text;

/// The counts of regularizations and repairs that are shown for each experiment.
const REPAIRS: [(&str, &str); 3] = [
    ("regularizations", "regularized solves"),
    ("mean_repairs", "repaired means"),
    ("empty_points", "empty points"),
];

struct Exhibit {
    /// Exhibits with a title come first, in its order.
    untitled: bool,
    title: String,
    body: String,
}

pub(crate) fn page(experiments: &[Results], verdicts: &Verdicts) -> Result<String, ReportError> {
    let (mut figures, mut tables) = (Vec::new(), Vec::new());
    let mut notices = String::new();
    for results in experiments {
        let notice = results.outdated().map_or(String::new(), |outdated| {
            format!("<p class=\"outdated\">{}: {}.</p>\n", html(&results.spec.name), html(&outdated))
        });
        notices += &notice;
        for plot in results.plots()? {
            let (spec, scene) = (plot.spec, plot.scene());
            let image = format!(
                "<div class=\"scroll\"><img{} width=\"{:.0}\" alt=\"{}\" src=\"data:image/svg+xml;base64,{}\"></div>\n",
                if plot.is_wide() { " class=\"wide\"" } else { "" },
                1.1 * scene.width,
                html(spec.caption.as_deref().unwrap_or(&spec.name)),
                BASE64_STANDARD.encode(scene.svg()?),
            );
            figures.push(exhibit(&spec.name, &spec.title, &spec.caption, notice.clone() + &image));
        }
        for table in results.tables()? {
            tables.push(exhibit(
                &table.spec.name,
                &table.spec.title,
                &table.spec.caption,
                notice.clone() + &table_body(&table, verdicts),
            ));
        }
    }
    let claims = verdicts.checks.iter().filter(|check| check.place.is_none());
    let failures = verdicts.checks.iter().filter(|check| check.fails());
    let sections = [
        ("Failed checks", check_table(failures)),
        ("Known not to reproduce", definitions(&verdicts.known())),
        ("Figures", exhibits(figures)),
        ("Tables", exhibits(tables)),
        ("Claims in the text", check_table(claims)),
        ("Corrections", definitions(&verdicts.corrections())),
        ("Runs", runs(experiments)),
        ("Provenance", provenance(experiments)),
    ];
    let sections = sections.iter().enumerate().filter(|(_, (_, body))| !body.is_empty());
    let links: String =
        sections.clone().map(|(id, (title, _))| format!("<a href=\"#s{id}\">{title}</a>\n")).collect();
    let body: String =
        sections.map(|(id, (title, body))| format!("<h2 id=\"s{id}\">{title}</h2>\n{body}")).collect();
    let (class, headline) = match (verdicts.pass(), notices.is_empty()) {
        (true, true) => ("", "Pass: no unexplained difference."),
        (true, false) => (" outdated", "Out of date: the stored results pass, but have not been rerun."),
        (false, _) => (" fail", "Fail: results differ or are missing."),
    };
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>slab-moments report</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>slab-moments report</h1>\n\
         <p class=\"verdict{class}\"><strong>{headline}</strong>{}</p>\n{notices}\
         <p>Computed with the scheme of G. Alldredge and F. Schneider, arXiv:1501.03660.</p>\n<nav>\n{links}</nav>\n{body}</body>\n</html>\n",
        include_str!("style.css"),
        verdicts.summary(),
    ))
}

fn exhibit(name: &str, title: &Option<Text>, caption: &Option<Text>, body: String) -> Exhibit {
    let caption = caption.as_deref().map_or(String::new(), |caption| format!("<p>{}</p>\n", html(caption)));
    let numbered =
        title.as_deref().is_some_and(|title| title.starts_with("Figure ") || title.starts_with("Table "));
    Exhibit { untitled: !numbered, title: title.as_deref().unwrap_or(name).to_owned(), body: caption + &body }
}

fn exhibits(mut exhibits: Vec<Exhibit>) -> String {
    exhibits.sort_by_key(|exhibit| {
        (exhibit.untitled, if exhibit.untitled { String::new() } else { exhibit.title.clone() })
    });
    exhibits.iter().map(|exhibit| format!("<h3>{}</h3>\n{}", html(&exhibit.title), exhibit.body)).collect()
}

/// The table with each published value under ours, and the full comparison folded away below.
fn table_body(table: &FilledTable, verdicts: &Verdicts) -> String {
    let checks: Vec<&Check> = verdicts
        .checks
        .iter()
        .filter(|check| check.place.as_ref().is_some_and(|(name, ..)| *name == table.spec.name))
        .collect();
    let published = |place: Place| {
        let here = checks.iter().filter(|check| check.place.as_ref().is_some_and(|(_, own)| *own == place));
        let line = |check: &&Check| {
            let scaled = check.factor.map_or(String::new(), |factor| {
                format!("<small>×{factor} = {}</small>", typeset(&check.ours))
            });
            format!(
                "{scaled}<small{}>published {}</small>",
                if check.fails() { " class=\"fail\"" } else { "" },
                typeset(&check.published)
            )
        };
        here.map(line).collect()
    };
    let details = format!(
        "<details><summary>All {} comparisons, with gaps and verdicts</summary>\n{}</details>\n",
        checks.len(),
        check_table(checks.iter().copied())
    );
    let mut rows = String::new();
    for (index, block) in table.blocks.iter().enumerate() {
        if index == 0 {
            rows += &block.grid.html_groups();
        }
        rows +=
            &block.grid.html_rows(|row, column| block.origins[row][column].map_or(String::new(), published));
    }
    html_table(&rows) + if checks.is_empty() { "" } else { &details }
}

fn check_table<'a>(checks: impl Iterator<Item = &'a Check>) -> String {
    let grid = Verdicts::grid(checks);
    if grid.rows.is_empty() {
        String::new()
    } else {
        format!("<div class=\"checks\">{}</div>\n", grid.html())
    }
}

fn definitions(entries: &[(String, String)]) -> String {
    let items: String = entries
        .iter()
        .map(|(term, text)| format!("<dt>{}</dt><dd>{}</dd>\n", html(term), html(text)))
        .collect();
    if items.is_empty() { items } else { format!("<dl>\n{items}</dl>\n") }
}

fn runs(experiments: &[Results]) -> String {
    let row = |results: &Results| {
        let seconds: f64 =
            results.records().filter_map(|record| record.results.get("seconds")?.as_f64()).sum();
        let total = |name: &str| {
            results
                .records()
                .filter_map(|record| record.results.get("work")?[name].as_u64())
                .sum::<u64>()
                .to_string()
        };
        let cases = format!("{} of {}", results.records().count(), results.spec.cases.len());
        [results.spec.name.to_string(), cases, significant(seconds, 2)]
            .into_iter()
            .chain(REPAIRS.map(|(name, _)| total(name)))
            .collect()
    };
    let labels = [&["experiment", "cases", "seconds"][..], &REPAIRS.map(|(_, label)| label)].concat();
    let grid = Grid::new(&labels, 1..labels.len(), experiments.iter().map(row).collect());
    let warnings = experiments.iter().flat_map(|results| {
        let texts =
            results.records().filter_map(|record| record.results.get("warnings")?.as_array()).flatten();
        texts
            .filter_map(|text| Some((format!("Warning in {}", results.spec.name), text.as_str()?.to_owned())))
    });
    let warnings: Vec<_> = warnings.collect::<IndexSet<_>>().into_iter().collect();
    "<p>Seconds are wall time, summed over cases that may have run side by side.</p>\n".to_owned()
        + &grid.html()
        + &definitions(&warnings)
}

fn provenance(experiments: &[Results]) -> String {
    let row = |record: &Record| {
        let made = &record.provenance;
        vec![made.version.clone(), made.commit.clone(), made.solver.clone(), made.vector_path.to_string()]
    };
    let rows: IndexSet<Vec<String>> = experiments.iter().flat_map(Results::records).map(row).collect();
    let grid = Grid::new(
        &["version", "commit", "solver fingerprint", "vector path"],
        0..0,
        rows.into_iter().collect(),
    );
    grid.html() + "<p>Each case's parameters are in its <code>summary.json</code>.</p>\n"
}
