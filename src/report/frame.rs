//! What tables and figures ask of a polars frame.

use indexmap::IndexMap;
use polars::prelude::*;
use serde_json::Value;

use crate::dg::Plain;
use crate::experiment::Dataset;
use crate::spec::Wanted;

/// One value of a frame.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Cell {
    Number(f64),
    Text(String),
    Empty,
}

impl From<&Value> for Cell {
    fn from(value: &Value) -> Self {
        match value {
            Value::Null => Self::Empty,
            Value::String(text) => Self::Text(text.clone()),
            value => value.as_f64().map_or_else(|| Self::Text(value.to_string()), Self::Number),
        }
    }
}

impl Cell {
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Self::Text(_))
    }

    /// The value as text, with a number to full precision.
    pub fn text(&self) -> Option<String> {
        match self {
            Self::Number(number) => Some(Plain(*number).to_string()),
            Self::Text(text) => Some(text.clone()),
            Self::Empty => None,
        }
    }

    pub fn is(&self, wanted: &Wanted) -> bool {
        match self {
            Self::Number(number) => wanted.has_number(*number),
            Self::Text(text) => wanted.has_text(text),
            Self::Empty => false,
        }
    }
}

/// A frame from rows of named values. A column with anything but numbers holds text.
pub(super) fn from_rows(rows: impl Iterator<Item = IndexMap<String, Value>>) -> PolarsResult<DataFrame> {
    let (mut columns, mut height) = (IndexMap::<String, Vec<Cell>>::new(), 0);
    for row in rows {
        for (name, value) in row {
            let cells = columns.entry(name).or_default();
            cells.resize(height, Cell::Empty);
            cells.push(Cell::from(&value));
        }
        height += 1;
    }
    let column = |(name, mut cells): (String, Vec<Cell>)| {
        cells.resize(height, Cell::Empty);
        if cells.iter().any(Cell::is_text) {
            Column::new(name.into(), cells.iter().map(Cell::text).collect::<Vec<_>>())
        } else {
            Column::new(name.into(), cells.iter().map(Cell::number).collect::<Vec<_>>())
        }
    };
    DataFrame::new(height, columns.into_iter().map(column).collect())
}

pub(super) fn from_dataset(dataset: &Dataset) -> PolarsResult<DataFrame> {
    let columns = dataset
        .columns
        .iter()
        .enumerate()
        .map(|(index, name)| Column::new(name.into(), dataset.column(index).collect::<Vec<_>>()));
    DataFrame::new(dataset.values.len() / dataset.columns.len(), columns.collect())
}

pub(super) fn cells(column: &Column) -> PolarsResult<Vec<Cell>> {
    Ok(match column.dtype() {
        DataType::String => column
            .str()?
            .iter()
            .map(|text| text.map_or(Cell::Empty, |text| Cell::Text(text.into())))
            .collect(),
        _ => column.f64()?.iter().map(|number| number.map_or(Cell::Empty, Cell::Number)).collect(),
    })
}

/// The rows whose value in `column` is `wanted`.
pub(super) fn filter(frame: &DataFrame, column: &Column, wanted: &Wanted) -> PolarsResult<DataFrame> {
    frame.filter(&cells(column)?.iter().map(|cell| cell.is(wanted)).collect())
}

/// One frame for each combination of values in `by`, in order of appearance.
pub(super) fn split(frame: &DataFrame, by: &[&str]) -> PolarsResult<Vec<DataFrame>> {
    if by.is_empty() || frame.height() == 0 {
        return Ok(vec![frame.clone()]);
    }
    let groups = frame.group_by_stable(by.iter().copied())?;
    let rows = |group: GroupsIndicator| match group {
        GroupsIndicator::Idx((_, rows)) => frame.take(&IdxCa::from_slice("".into(), rows)),
        GroupsIndicator::Slice([first, len]) => Ok(frame.slice(first.into(), len as usize)),
    };
    groups.get_groups().iter().map(rows).collect()
}

/// The observed order (4.3) of `error` against the next coarser row that agrees in the columns `study`.
pub(super) fn observed_order(frame: &DataFrame, error: &str, study: &[&str]) -> PolarsResult<Column> {
    let keys = [study, &["cells"]].concat();
    let sorted = frame.with_row_index("#row".into(), None)?.sort(keys, SortMultipleOptions::default())?;
    let coarser = sorted.shift(1);
    let log_ratio = |name: &str| {
        Ok::<_, PolarsError>(
            (sorted.column(name)?.f64()? / coarser.column(name)?.f64()?).apply_values(f64::ln),
        )
    };
    let order = (&log_ratio(error)? / &log_ratio("cells")?)
        .apply(|ratio| ratio.map(|ratio| 0.0 - ratio).filter(|order| order.is_finite()));
    let mut comparable = BooleanChunked::full("".into(), true, frame.height());
    for name in study {
        comparable = comparable & sorted.column(name)?.equal_missing(coarser.column(name)?)?;
    }
    let order = order.set(&!comparable, None)?;
    let order = order.into_column().take(&sorted.column("#row")?.arg_sort(SortOptions::default()))?;
    Ok(order.with_name(format!("{error}_order").into()))
}
