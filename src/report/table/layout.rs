//! A table as readers see it: rounded, and perhaps pivoted.

use indexmap::{IndexMap, IndexSet};

use super::FilledColumn;
use crate::report::frame::Cell;
use crate::report::grid::{Grid, Heading};
use crate::report::number::Notation;
use crate::spec::{Pivot, Text, unknown};

/// A cell of the table as its CSV file has it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::report) struct Place {
    pub row: usize,
    pub column: usize,
}

/// A line of headings and the rows below it.
pub(in crate::report) struct Block {
    pub grid: Grid,
    /// Where each of the grid's cells comes from.
    pub origins: Vec<Vec<Option<Place>>>,
}

const NOTHING: &str = "–";

impl FilledColumn {
    fn rounded(&self) -> Vec<String> {
        let notation = match self.spec.digits {
            None if self.name.ends_with("_order") || self.spec.field.ends_with("_order") => {
                Notation::Decimals(2)
            }
            digits => {
                let digits = digits.map_or(4, |digits| digits.0 as usize).clamp(1, 17);
                Notation::fitting(self.cells.iter().filter_map(Cell::number), digits)
            }
        };
        let write = |cell: &Cell| match cell {
            Cell::Number(number) => notation.write(*number),
            Cell::Text(text) => Text::from(text.as_str()).to_string(),
            Cell::Empty => NOTHING.into(),
        };
        self.cells.iter().map(write).collect()
    }

    fn heading(&self, group: &str) -> Heading {
        let numerical = !self.cells.iter().any(Cell::is_text);
        Heading { label: self.label().to_owned(), numerical, group: group.to_owned() }
    }
}

fn block(columns: &[FilledColumn], headings: Vec<Heading>, origins: Vec<Vec<Option<Place>>>) -> Block {
    let rounded: Vec<Vec<String>> = columns.iter().map(FilledColumn::rounded).collect();
    let cell = |place: &Option<Place>| {
        place.map_or(NOTHING.into(), |Place { row, column }| rounded[column][row].clone())
    };
    let rows = origins.iter().map(|row| row.iter().map(cell).collect()).collect();
    Block { grid: Grid { headings, rows }, origins }
}

pub(super) fn flat(columns: &[FilledColumn]) -> Block {
    let row = |row| (0..columns.len()).map(|column| Some(Place { row, column })).collect();
    let headings = columns.iter().map(|column| column.heading("")).collect();
    block(columns, headings, (0..columns[0].cells.len()).map(row).collect())
}

/// The error is a message for the spec's author.
pub(super) fn pivoted(columns: &[FilledColumn], pivot: &Pivot) -> Result<Vec<Block>, String> {
    let find = |name: &Text| {
        let names = || columns.iter().map(|column| column.name.as_str());
        names().position(|own| own == &**name).ok_or_else(|| unknown("column", name, names()))
    };
    let find_all = |names: &[Text]| names.iter().map(find).collect::<Result<Vec<usize>, _>>();
    let (keys, across) = (find_all(&pivot.rows.0)?, find(&pivot.across)?);
    let mut blocks = pivot.blocks.iter().map(|names| find_all(&names.0)).collect::<Result<Vec<_>, _>>()?;
    if blocks.is_empty() {
        blocks
            .push((0..columns.len()).filter(|column| *column != across && !keys.contains(column)).collect());
    }
    if blocks.iter().any(|values| values.is_empty() || values.len() != blocks[0].len()) {
        return Err(
            "each block needs the same number of columns, and at least one; change `blocks` or `columns`"
                .into(),
        );
    }

    // For each line of the layout, the table's row in each group.
    let mut lines = IndexMap::<Vec<String>, IndexMap<String, usize>>::new();
    let mut groups = IndexSet::new();
    for (row, cell) in columns[across].cells.iter().enumerate() {
        let line: Option<Vec<String>> = keys.iter().map(|&key| columns[key].cells[row].text()).collect();
        let group = cell.text().map_or(NOTHING.into(), |value| {
            if cell.is_text() { value } else { format!("{} = {value}", columns[across].label()) }
        });
        groups.insert(group.clone());
        // A key that is a result is empty until its case has run.
        let settled = line.is_some() && *cell != Cell::Empty;
        let line = line.unwrap_or_else(|| vec![format!("#{row}")]);
        if lines.entry(line).or_default().insert(group, row).is_some() && settled {
            return Err(
                "several rows fall into one place; add a column to `rows`, or choose with `where`".into()
            );
        }
    }

    let lay_out = |values: &Vec<usize>| {
        let key_headings = keys.iter().map(|&key| columns[key].heading(""));
        let value_headings =
            groups.iter().flat_map(|group| values.iter().map(|&value| columns[value].heading(group)));
        let origins = |rows: &IndexMap<String, usize>| {
            let key_places = keys.iter().map(|&column| Some(Place { row: rows[0], column }));
            let value_places = groups.iter().flat_map(|group| {
                values.iter().map(|&column| Some(Place { row: *rows.get(group)?, column }))
            });
            key_places.chain(value_places).collect()
        };
        block(columns, key_headings.chain(value_headings).collect(), lines.values().map(origins).collect())
    };
    Ok(blocks.iter().map(lay_out).collect())
}
