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
        };
        Self { headings: labels.iter().enumerate().map(heading).collect(), rows }
    }

    /// The heading and the rows, with each cell passed through `text` or `number`.
    fn lines(&self, text: impl Fn(&str) -> String, number: impl Fn(&str) -> String) -> Vec<Vec<String>> {
        let cell = |(cell, heading): (&String, &Heading)| {
            if heading.numerical && cell.parse::<f64>().is_ok() { number(cell) } else { text(cell) }
        };
        let heading = self.headings.iter().map(|heading| text(&heading.label)).collect();
        [heading]
            .into_iter()
            .chain(self.rows.iter().map(|row| row.iter().zip(&self.headings).map(cell).collect()))
            .collect()
    }

    fn padded(&self, mut lines: Vec<Vec<String>>) -> Vec<Vec<String>> {
        for (column, heading) in self.headings.iter().enumerate() {
            let width = lines.iter().map(|line| line[column].chars().count()).fold(3, usize::max).min(100);
            for cell in lines.iter_mut().map(|line| &mut line[column]) {
                *cell = if heading.numerical { format!("{cell:>width$}") } else { format!("{cell:width$}") };
            }
        }
        lines
    }

    pub fn text(&self) -> String {
        self.padded(self.lines(str::to_owned, str::to_owned))
            .iter()
            .map(|line| line.join("  ").trim_end().to_owned() + "\n")
            .collect()
    }

    pub fn markdown(&self) -> String {
        let mut lines = self.padded(self.lines(escape::markdown, str::to_owned));
        let rule = |(cell, heading): (&String, &Heading)| {
            "-".repeat(cell.chars().count() - 1) + if heading.numerical { ":" } else { "-" }
        };
        lines.insert(1, lines[0].iter().zip(&self.headings).map(rule).collect());
        lines.iter().map(|line| format!("| {} |\n", line.join(" | "))).collect()
    }

    /// A `tabular` for the booktabs package.
    pub fn latex(&self) -> String {
        let number = |number: &str| match number.split_once('e') {
            Some((mantissa, exponent)) => format!("${mantissa} \\times 10^{{{exponent}}}$"),
            None => format!("${number}$"),
        };
        let mut lines: Vec<String> = self
            .padded(self.lines(escape::latex, number))
            .iter()
            .map(|line| line.join(" & ") + " \\\\\n")
            .collect();
        lines.insert(1, "\\midrule\n".into());
        let alignment: String =
            self.headings.iter().map(|heading| if heading.numerical { 'r' } else { 'l' }).collect();
        format!(
            "\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{}\\bottomrule\n\\end{{tabular}}\n",
            lines.concat()
        )
    }

    /// `extra` gives markup to add to the cell in a row and column.
    pub fn html(&self, extra: impl Fn(usize, usize) -> String) -> String {
        let mut out = String::from("<div class=\"scroll\"><table>\n");
        for (row, line) in self.lines(escape::html, typeset).iter().enumerate() {
            out += "<tr>";
            for (column, (cell, heading)) in line.iter().zip(&self.headings).enumerate() {
                let class = if heading.numerical { " class=\"n\"" } else { "" };
                out += &if row == 0 {
                    format!("<th{class}>{cell}</th>")
                } else {
                    format!("<td{class}>{cell}{}</td>", extra(row - 1, column))
                };
            }
            out += "</tr>\n";
        }
        out + "</table></div>\n"
    }
}
