//! A spec's table, filled in.

use super::frame::Cell;
use super::grid::{Grid, Heading};
use super::number::Notation;
use super::{ReportError, Results, escape};
use crate::spec::{Column, KeyPath, Table};

pub(super) struct FilledTable<'a> {
    pub spec: &'a Table,
    pub columns: Vec<(Column, Vec<Cell>)>,
    pub rows: usize,
}

impl<'a> Results<'a> {
    pub(super) fn tables(&self) -> Result<Vec<FilledTable<'a>>, ReportError> {
        let fill = |(index, spec): (usize, &'a Table)| {
            let key = KeyPath::from("tables").join(index);
            let columns: Vec<Column> = spec.columns().collect();
            if columns.is_empty() {
                return Err(self.fault(&key, "the table has no columns; list some fields"));
            }
            let rows = self.select(
                &spec.selection,
                &columns.iter().map(|column| &*column.field).collect::<Vec<_>>(),
                &key,
            )?;
            if rows.height() == 0 {
                self.note(&key, "`where` selects no case, so the table is empty");
            }
            let columns = columns
                .into_iter()
                .map(|column| self.cells(&rows, &column.field, &key).map(|cells| (column, cells)));
            Ok(FilledTable { spec, columns: columns.collect::<Result<_, _>>()?, rows: rows.height() })
        };
        self.spec.tables.iter().enumerate().map(fill).collect()
    }
}

impl FilledTable<'_> {
    pub fn position(&self, field: &str) -> Option<usize> {
        self.columns.iter().position(|(column, _)| column.field.eq_ignore_ascii_case(field))
    }

    pub fn title(&self) -> &str {
        self.spec.title.as_deref().unwrap_or(&self.spec.name)
    }

    /// To full precision.
    pub fn csv(&self) -> Vec<u8> {
        let text = |cell: &Cell| match cell {
            Cell::Text(text) => escape::spreadsheet(text),
            cell => cell.text().unwrap_or_default(),
        };
        // Writing rows of equal length to memory cannot fail.
        let mut writer = csv::Writer::from_writer(Vec::new());
        let _ =
            writer.write_record(self.columns.iter().map(|(column, _)| escape::spreadsheet(&column.field)));
        (0..self.rows).for_each(|row| {
            drop(writer.write_record(self.columns.iter().map(|(_, cells)| text(&cells[row]))))
        });
        writer.into_inner().unwrap_or_default()
    }

    /// Rounded for readers.
    pub fn grid(&self) -> Grid {
        let mut grid = Grid { headings: Vec::new(), rows: vec![Vec::new(); self.rows] };
        for (column, cells) in &self.columns {
            let notation = match column.digits {
                None if column.field.ends_with("_order") => Notation::Decimals(2),
                digits => Notation::fitting(
                    cells.iter().filter_map(Cell::number),
                    digits.map_or(4, |digits| digits.0 as usize).clamp(1, 17),
                ),
            };
            let numerical = !cells.iter().any(Cell::is_text);
            grid.headings.push(Heading {
                label: column.label.as_ref().unwrap_or(&column.field).to_string(),
                numerical,
            });
            for (row, cell) in grid.rows.iter_mut().zip(cells) {
                row.push(match cell {
                    Cell::Number(number) => notation.write(*number),
                    Cell::Text(text) => crate::spec::Text::from(text.as_str()).to_string(),
                    Cell::Empty => "–".into(),
                });
            }
        }
        grid
    }

    pub fn markdown(&self) -> String {
        let caption = self.spec.caption.as_deref().unwrap_or_default();
        let heading = format!("**{}.** {}", escape::markdown(self.title()), escape::markdown(caption));
        format!("{}\n\n{}", heading.trim_end(), self.grid().markdown())
    }
}
