//! A table of finished text, in each format that people read.

use super::escape;
use super::number::typeset;

/// How `diff` prints.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(crate) enum Format {
    Text,
    Markdown,
    Json,
}

pub(super) struct Heading {
    pub label: String,
    pub numerical: bool,
    /// A heading above this one, which neighbours may share. Empty for none.
    pub group: String,
}

pub(super) struct Grid {
    pub headings: Vec<Heading>,
    pub rows: Vec<Vec<String>>,
}

impl Grid {
    /// A grid whose `numerical` columns are given by position.
    pub fn new(labels: &[&str], numerical: std::ops::Range<usize>, rows: Vec<Vec<String>>) -> Self {
        let heading = |(index, label): (usize, &&str)| Heading {
            label: (*label).to_owned(),
            numerical: numerical.contains(&index),
            group: String::new(),
        };
        Self { headings: labels.iter().enumerate().map(heading).collect(), rows }
    }

    /// Each upper heading with the number of columns that it spans, unless all are empty.
    pub fn groups(&self) -> Vec<(&str, usize)> {
        if self.headings.iter().all(|heading| heading.group.is_empty()) {
            return Vec::new();
        }
        self.headings
            .chunk_by(|a, b| a.group == b.group)
            .map(|run| (run[0].group.as_str(), run.len()))
            .collect()
    }

    /// The rows, with each cell passed through `text` or `number`.
    pub fn body(&self, text: impl Fn(&str) -> String, number: impl Fn(&str) -> String) -> Vec<Vec<String>> {
        let cell = |(cell, heading): (&String, &Heading)| {
            if heading.numerical && cell.parse::<f64>().is_ok() { number(cell) } else { text(cell) }
        };
        self.rows.iter().map(|row| row.iter().zip(&self.headings).map(cell).collect()).collect()
    }

    /// The headings and the rows, for formats with one line of headings.
    fn lines(&self, text: impl Fn(&str) -> String) -> Vec<Vec<String>> {
        let label = |(column, heading): (usize, &Heading)| {
            let continues = column > 0 && self.headings[column - 1].group == heading.group;
            if continues || heading.group.is_empty() {
                text(&heading.label)
            } else {
                text(&format!("{}: {}", heading.group, heading.label))
            }
        };
        let mut lines = vec![self.headings.iter().enumerate().map(label).collect()];
        lines.extend(self.body(&text, str::to_owned));
        lines
    }

    pub fn padded(&self, mut lines: Vec<Vec<String>>) -> Vec<Vec<String>> {
        for (column, heading) in self.headings.iter().enumerate() {
            let width = lines.iter().map(|line| line[column].chars().count()).fold(3, usize::max).min(100);
            for cell in lines.iter_mut().map(|line| &mut line[column]) {
                *cell = if heading.numerical { format!("{cell:>width$}") } else { format!("{cell:width$}") };
            }
        }
        lines
    }

    pub fn text(&self) -> String {
        self.padded(self.lines(str::to_owned))
            .iter()
            .map(|line| line.join("  ").trim_end().to_owned() + "\n")
            .collect()
    }

    pub fn markdown(&self) -> String {
        let mut lines = self.padded(self.lines(escape::markdown));
        let rule = |(cell, heading): (&String, &Heading)| {
            "-".repeat(cell.chars().count() - 1) + if heading.numerical { ":" } else { "-" }
        };
        lines.insert(1, lines[0].iter().zip(&self.headings).map(rule).collect());
        lines.iter().map(|line| format!("| {} |\n", line.join(" | "))).collect()
    }

    pub fn html(&self) -> String {
        html_table(&(self.html_groups() + &self.html_rows(|_, _| String::new())))
    }

    pub fn html_groups(&self) -> String {
        let span = |(label, width): (&str, usize)| {
            format!("<th class=\"group\" colspan=\"{width}\">{}</th>", escape::html(label))
        };
        let spans: String = self.groups().into_iter().map(span).collect();
        if spans.is_empty() { spans } else { format!("<tr>{spans}</tr>\n") }
    }

    /// The headings and the rows. `extra` gives markup to add to the cell in a row and column.
    pub fn html_rows(&self, extra: impl Fn(usize, usize) -> String) -> String {
        let class = |heading: &Heading| if heading.numerical { " class=\"n\"" } else { "" };
        let heading =
            |heading: &Heading| format!("<th{}>{}</th>", class(heading), escape::html(&heading.label));
        let mut out = format!("<tr>{}</tr>\n", self.headings.iter().map(heading).collect::<String>());
        for (row, line) in self.body(escape::html, typeset).iter().enumerate() {
            out += "<tr>";
            for (column, (cell, heading)) in line.iter().zip(&self.headings).enumerate() {
                out += &format!("<td{}>{cell}{}</td>", class(heading), extra(row, column));
            }
            out += "</tr>\n";
        }
        out
    }
}

pub(super) fn html_table(rows: &str) -> String {
    format!("<div class=\"scroll\"><table>\n{rows}</table></div>\n")
}
