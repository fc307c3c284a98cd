//! Tables for the booktabs package.

mod text;

use self::text::escape;
pub(super) use self::text::lacks;
use super::grid::{Grid, Heading};

/// A longer heading is set on two lines.
const LONGEST_HEADING: usize = 9;

/// Only LaTeX knows the size of the page, so it tries ever tighter settings until the table fits.
const BEFORE: &str = r"% Needs booktabs. A table that is too large gets smaller type, and with graphicx is scaled to fit.
\begingroup\medmuskip=1mu
\def\slabtable{%
";
const AFTER: &str = r"}%
\sbox0{\slabtable}%
\ifdim\wd0>\linewidth \setlength{\tabcolsep}{3pt}\sbox0{\small\slabtable}\fi
\ifdim\wd0>\linewidth \sbox0{\footnotesize\slabtable}\fi
\ifdim\wd0>\linewidth \sbox0{\scriptsize\slabtable}\fi
\ifdim\wd0>\linewidth \ifdefined\resizebox \sbox0{\resizebox{\linewidth}{!}{\slabtable}}\fi\fi
\ifdim\dimexpr\ht0+\dp0\relax>.9\textheight \ifdefined\resizebox \sbox0{\resizebox*{!}{.9\textheight}{\usebox0}}\else \sbox0{\scriptsize\slabtable}\fi\fi
\noindent\usebox0%
\endgroup
";

/// One `tabular`, with the grids below each other. They have the same shape of headings.
pub(super) fn tabular(grids: &[&Grid]) -> String {
    let Some(first) = grids.first() else { return String::new() };
    let columns: String = first.headings.iter().map(alignment).collect();
    let blocks: Vec<String> = grids.iter().map(|grid| block(grid)).collect();
    let (groups, body) = (groups(first), blocks.join("\\midrule\n"));
    format!(
        "{BEFORE}\\begin{{tabular}}{{{columns}}}\n\\toprule\n{groups}{body}\\bottomrule\n\\end{{tabular}}{AFTER}"
    )
}

fn alignment(heading: &Heading) -> char {
    if heading.numerical { 'r' } else { 'l' }
}

fn row(cells: &[String]) -> String {
    cells.join(" & ") + " \\\\\n"
}

/// The headings that span several columns, if there are any.
fn groups(grid: &Grid) -> String {
    let (mut cells, mut rules, mut column) = (Vec::new(), String::new(), 0);
    for (label, width) in grid.groups() {
        cells.push(format!("\\multicolumn{{{width}}}{{c}}{{{}}}", escape(label)));
        if !label.is_empty() {
            rules += &format!("\\cmidrule(lr){{{}-{}}}", column + 1, column + width);
        }
        column += width;
    }
    if cells.is_empty() { rules } else { row(&cells) + &rules + "\n" }
}

fn block(grid: &Grid) -> String {
    let number = |number: &str| match number.split_once('e') {
        Some((mantissa, exponent)) => format!("${mantissa} \\times 10^{{{exponent}}}$"),
        None => format!("${number}$"),
    };
    let body: String = grid.padded(grid.body(escape, number)).iter().map(|cells| row(cells)).collect();
    row(&grid.headings.iter().map(heading).collect::<Vec<_>>()) + "\\midrule\n" + &body
}

fn heading(heading: &Heading) -> String {
    let label = &heading.label;
    let halves = label.match_indices(' ').map(|(at, _)| [&label[..at], &label[at + 1..]]);
    match halves.min_by_key(|halves| halves.map(|half| half.chars().count()).into_iter().max()) {
        Some([above, below]) if label.chars().count() > LONGEST_HEADING => {
            format!(
                "\\shortstack[{}]{{{}\\\\\\smash{{{}}}\\vphantom{{l}}}}",
                alignment(heading),
                escape(above),
                escape(below)
            )
        }
        _ => escape(label),
    }
}
