//! An experiment's records as one frame, with a row for each case and time.

use std::cell::RefCell;

use indexmap::IndexMap;
use polars::prelude::{Column, DataFrame, DataType};
use serde_json::{Map, Value};

use super::ReportError;
use super::frame::{self, Cell};
use crate::experiment::{Dataset, Lookup, Record, Store, leaves, outline};
use crate::spec::{Case, Fault, KeyPath, Selection, Spec, Wanted, unknown};

/// Columns of our own: the case's index, its convergence study, and how many times come after this row's.
const INDEX: &str = "#index";
const STUDY: &str = "#study";
const LATER: &str = "#later";

pub(crate) struct Results<'a> {
    pub spec: &'a Spec,
    /// For each case, what is stored.
    pub(super) lookups: Vec<Lookup>,
    frame: DataFrame,
    notes: RefCell<Vec<String>>,
}

impl<'a> Results<'a> {
    pub fn load(spec: &'a Spec, store: &Store) -> Result<Self, ReportError> {
        Self::new(spec, spec.cases.iter().map(|case| store.lookup(&spec.name, case)).collect())
    }

    /// The frame as it will be, with all its columns and no results.
    pub(super) fn planned(spec: &'a Spec) -> Result<Self, ReportError> {
        Self::new(spec, spec.cases.iter().map(|_| Lookup::Absent).collect())
    }

    fn new(spec: &'a Spec, lookups: Vec<Lookup>) -> Result<Self, ReportError> {
        let rows = spec
            .cases
            .iter()
            .zip(&lookups)
            .enumerate()
            .flat_map(|(index, (case, lookup))| rows(index, case, lookup.record()));
        Ok(Self { spec, frame: frame::from_rows(rows)?, lookups, notes: RefCell::default() })
    }

    pub(super) fn fault(&self, key: &KeyPath, message: impl ToString) -> ReportError {
        self.spec.error(Fault::at(key, message.to_string())).into()
    }

    /// Remembers something that was left out of a table or a figure.
    pub(super) fn note(&self, key: &KeyPath, message: &str) {
        self.notes.borrow_mut().push(self.fault(key, message).to_string());
    }

    pub(super) fn take_notes(&self) -> Vec<String> {
        self.notes.take()
    }

    /// The selected rows, with these `fields` among their columns. Unless `t` is selected, each case's last row.
    pub(super) fn select(
        &self,
        selection: &Selection,
        fields: &[&str],
        key: &KeyPath,
    ) -> Result<DataFrame, ReportError> {
        let mut rows = self.frame.clone();
        for &field in fields {
            let error = field
                .strip_suffix("_order")
                .filter(|error| rows.column(error).is_ok() && rows.column("cells").is_ok());
            if let (Err(_), Some(error)) = (rows.column(field), error) {
                self.numbers(&rows, error, key)?;
                rows.with_column(frame::observed_order(&self.frame, error, &[STUDY, LATER])?)?;
            }
            self.column(&rows, field, key)?;
        }
        if !selection.contains_key("t") {
            rows = frame::filter(&rows, rows.column(LATER)?, &Wanted::from("0"))?;
        }
        for (field, wanted) in selection {
            rows = frame::filter(&rows, self.column(&rows, field, &key.join("where").join(field))?, wanted)?;
        }
        Ok(rows)
    }

    fn column<'f>(&self, rows: &'f DataFrame, field: &str, key: &KeyPath) -> Result<&'f Column, ReportError> {
        let names = || {
            rows.get_column_names()
                .into_iter()
                .map(|name| name.as_str())
                .filter(|name| !name.contains(['#', '.']))
        };
        rows.column(field).map_err(|_| self.fault(key, unknown("field", field, names())))
    }

    pub(super) fn cells(
        &self,
        rows: &DataFrame,
        field: &str,
        key: &KeyPath,
    ) -> Result<Vec<Cell>, ReportError> {
        Ok(frame::cells(self.column(rows, field, key)?)?)
    }

    pub(super) fn numbers(
        &self,
        rows: &DataFrame,
        field: &str,
        key: &KeyPath,
    ) -> Result<Vec<Option<f64>>, ReportError> {
        match self.column(rows, field, key)? {
            column if column.dtype() == &DataType::String => {
                Err(self.fault(key, format!("`{field}` is text; choose a numerical field")))
            }
            column => Ok(column.f64()?.iter().collect()),
        }
    }

    /// For up to `most` selected cases that have the data file `name`: the row, and the selected rows of the file.
    pub(super) fn data(
        &self,
        name: &str,
        selection: &Selection,
        most: usize,
        key: &KeyPath,
    ) -> Result<Vec<[DataFrame; 2]>, ReportError> {
        let outlines: Vec<Vec<Dataset>> = self.spec.cases.iter().map(|case| outline(case).datasets).collect();
        let files = outlines.iter().flatten();
        if !files.clone().any(|file| file.name == name) {
            let names: indexmap::IndexSet<&str> = files.map(|file| file.name.as_str()).collect();
            return Err(self.fault(
                &key.join("data"),
                unknown("data file", name, names) + " (others are turned on under `output`)",
            ));
        }
        let in_file =
            |field: &String| files.clone().any(|file| file.name == name && file.columns.contains(field));
        let (of_rows, of_cases): (Selection, Selection) =
            selection.clone().into_iter().partition(|(field, _)| in_file(field));
        let cases = self.select(&of_cases, &[], key)?;
        let mut found = Vec::new();
        for (row, index) in
            self.numbers(&cases, INDEX, key)?.into_iter().flatten().map(|index| index as usize).enumerate()
        {
            let Some(blank) = outlines[index].iter().find(|file| file.name == name) else { continue };
            let mut data = frame::from_dataset(
                &self.lookups[index].record().map_or(Ok(blank.clone()), |record| record.dataset(name))?,
            )?;
            for (field, wanted) in &of_rows {
                data = frame::filter(&data, self.column(&data, field, key)?, wanted)?;
            }
            let case = cases.slice(row as i64, 1);
            let times = self.spec.cases[index].simulation().map(|run| &run.output.times);
            if let (Some(times), Some(wanted)) = (times, of_rows.get("t"))
                && !times.iter().any(|&time| wanted.has_number(time))
            {
                continue;
            }
            found.push([case, data]);
            if found.len() == most {
                break;
            }
        }
        Ok(found)
    }
}

/// A case's rows. Each value has its dotted path as a name, and the last part of that unless it is taken.
fn rows(index: usize, case: &Case, record: Option<&Record>) -> Vec<IndexMap<String, Value>> {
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
