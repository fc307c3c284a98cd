//! An experiment's records as one frame, with a row for each case and time.

use std::cell::RefCell;

use polars::prelude::{Column, DataFrame, DataType};

use super::ReportError;
use super::frame::{self, Cell};
use super::rows::{INDEX, LATER, STUDY, rows};
use crate::experiment::{Dataset, Lookup, Store, outline};
use crate::spec::{Fault, KeyPath, Selection, Spec, Wanted, unknown};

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
