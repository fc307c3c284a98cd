//! The fields of a case, as rows of named values.

use indexmap::IndexMap;
use serde_json::{Map, Value};

use crate::experiment::{Record, leaves, outline};
use crate::spec::Case;

/// Columns of our own: the case's index, its convergence study, and how many times come after this row's.
pub(super) const INDEX: &str = "#index";
pub(super) const STUDY: &str = "#study";
pub(super) const LATER: &str = "#later";

/// A case's rows. Each value has its dotted path as a name, and the last part of that unless it is taken.
pub(super) fn rows(index: usize, case: &Case, record: Option<&Record>) -> Vec<IndexMap<String, Value>> {
    let mut results = record.map_or_else(|| outline(case).results, |record| record.results.clone());
    let mut snapshots: Vec<Map<String, Value>> = results
        .shift_remove("snapshots")
        .and_then(|list| serde_json::from_value(list).ok())
        .unwrap_or_default();
    if snapshots.is_empty() {
        snapshots.push(Map::new());
    }
    let warnings = results.shift_remove("warnings").and_then(|list| Some(list.as_array()?.len()));
    results.insert("warnings".into(), warnings.unwrap_or(0).into());
    results.entry("seconds").or_insert(Value::Null);
    let (model, parameters) = (case.model, case.parameters());
    let identity: [(&str, Value); 7] = [
        (INDEX, index.into()),
        (STUDY, case.identity.study.as_str().into()),
        ("case", case.identity.name.as_str().into()),
        ("variant", case.identity.variant.as_str().into()),
        ("family", model.family().into()),
        ("order", model.order().into()),
        ("moments", model.moments().into()),
    ];
    let row = |(later, snapshot): (usize, &Map<String, Value>)| {
        let mut row: IndexMap<String, Value> =
            identity.iter().map(|(name, value)| ((*name).to_owned(), value.clone())).collect();
        row.insert(LATER.into(), later.into());
        let measured = leaves(snapshot).into_iter().chain(leaves(&results));
        let measured = measured.map(|(path, value)| {
            if record.is_some() || path == "t" { (path, value.clone()) } else { (path, Value::Null) }
        });
        let given = leaves(&parameters).into_iter().map(|(path, value)| (path, value.clone()));
        let constants =
            case.constants.iter().map(|(name, value)| (format!("constants.{name}"), (*value).into()));
        // Lists are left out, and so are unset keys, which would hide a result of the same name.
        for (path, value) in given.filter(|(_, value)| !value.is_null()).chain(measured).chain(constants) {
            let listed = path.split('.').any(|step| step.parse::<usize>().is_ok());
            for name in [&path, path.rsplit('.').next().unwrap_or_default()].into_iter().filter(|_| !listed) {
                row.entry(name.to_owned()).or_insert_with(|| value.clone());
            }
        }
        row
    };
    let count = snapshots.len();
    snapshots.iter().enumerate().map(|(i, snapshot)| (count - 1 - i, snapshot)).map(row).collect()
}
