//! A spec's table, filled in.

mod aggregate;
mod layout;

use indexmap::IndexSet;

use self::layout::Block;
pub(super) use self::layout::Place;
use super::frame::Cell;
use super::{ReportError, Results, escape, latex};
use crate::spec::{Column, KeyPath, Table};

pub(super) struct FilledTable<'a> {
    pub spec: &'a Table,
    pub columns: Vec<FilledColumn>,
    pub rows: usize,
    /// As readers see it.
    pub blocks: Vec<Block>,
}

pub(super) struct FilledColumn {
    spec: Column,
    pub name: String,
    pub cells: Vec<Cell>,
}

impl<'a> Results<'a> {
    pub(super) fn tables(&self) -> Result<Vec<FilledTable<'a>>, ReportError> {
        let tables = self.spec.tables.iter().enumerate();
        tables.map(|(index, spec)| self.table(spec, &KeyPath::from("tables").join(index))).collect()
    }

    fn table(&self, spec: &'a Table, key: &KeyPath) -> Result<FilledTable<'a>, ReportError> {
        let columns: Vec<Column> = spec.columns().collect();
        if columns.is_empty() {
            return Err(self.fault(key, "the table has no columns; list some fields"));
        }
        let group_by: Vec<&str> =
            IndexSet::<&str>::from_iter(spec.group_by.iter().map(|field| &**field)).into_iter().collect();
        let fields: Vec<&str> = columns.iter().map(|column| &*column.field).chain(group_by.clone()).collect();
        let rows = self.select(&spec.selection, &fields, key)?;
        if rows.height() == 0 {
            self.note(key, "`where` selects no case, so the table is empty");
        }
        let cells = if group_by.is_empty() && columns.iter().all(|column| column.take.is_none()) {
            columns.iter().map(|column| self.cells(&rows, &column.field, key)).collect::<Result<_, _>>()?
        } else {
            self.aggregate(&rows, &group_by, &columns, key)?
        };
        let fill = |(spec, cells): (Column, Vec<Cell>)| FilledColumn { name: spec.name(), spec, cells };
        let columns: Vec<FilledColumn> = columns.into_iter().zip(cells).map(fill).collect();
        let blocks = match &spec.pivot {
            Some(pivot) => {
                layout::pivoted(&columns, pivot).map_err(|message| self.fault(&key.join("pivot"), message))?
            }
            None => vec![layout::flat(&columns)],
        };

        let labels = columns.iter().map(|column| column.label().to_owned());
        let words = columns
            .iter()
            .flat_map(|column| &column.cells)
            .filter(|cell| cell.is_text())
            .filter_map(Cell::text);
        let lacking: IndexSet<char> =
            labels.chain(words).collect::<String>().chars().filter(|&c| latex::lacks(c)).collect();
        if !lacking.is_empty() {
            let lacking = String::from_iter(lacking);
            self.note(key, &format!("pdfLaTeX will show `{lacking}` as character numbers; reword it, or use XeLaTeX or LuaLaTeX"));
        }
        Ok(FilledTable { spec, rows: columns[0].cells.len(), columns, blocks })
    }
}

impl FilledColumn {
    fn label(&self) -> &str {
        self.spec.label.as_deref().unwrap_or(&self.name)
    }
}

impl FilledTable<'_> {
    pub fn position(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name.eq_ignore_ascii_case(name))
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
        let _ = writer.write_record(self.columns.iter().map(|column| escape::spreadsheet(&column.name)));
        for row in 0..self.rows {
            let _ = writer.write_record(self.columns.iter().map(|column| text(&column.cells[row])));
        }
        writer.into_inner().unwrap_or_default()
    }

    pub fn markdown(&self) -> String {
        let caption = self.spec.caption.as_deref().unwrap_or_default();
        let heading = format!("**{}.** {}", escape::markdown(self.title()), escape::markdown(caption));
        let blocks: Vec<String> = self.blocks.iter().map(|block| block.grid.markdown()).collect();
        format!("{}\n\n{}", heading.trim_end(), blocks.join("\n"))
    }

    pub fn latex(&self) -> String {
        latex::tabular(&self.blocks.iter().map(|block| &block.grid).collect::<Vec<_>>())
    }
}
