//! Users' text stays text in every format.

use super::number::{SUBSCRIPTS, SUPERSCRIPTS};

pub(super) fn html(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

pub(super) fn markdown(text: &str) -> String {
    text.chars().flat_map(|c| ["\\`*_[]<>|#&!~$".contains(c).then_some('\\'), Some(c)]).flatten().collect()
}

/// A spreadsheet would run a cell that starts like a formula.
pub(super) fn spreadsheet(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.to_owned() }
}

/// The symbols that pdfLaTeX only has in mathematics.
#[rustfmt::skip]
const SYMBOLS: [(char, &str); 36] = [
    ('α', "\\alpha"), ('β', "\\beta"), ('γ', "\\gamma"), ('δ', "\\delta"), ('ε', "\\varepsilon"), ('η', "\\eta"),
    ('θ', "\\theta"), ('κ', "\\kappa"), ('λ', "\\lambda"), ('μ', "\\mu"), ('ν', "\\nu"), ('π', "\\pi"),
    ('ρ', "\\rho"), ('σ', "\\sigma"), ('τ', "\\tau"), ('φ', "\\phi"), ('ψ', "\\psi"), ('ω', "\\omega"),
    ('Δ', "\\Delta"), ('Σ', "\\Sigma"), ('∞', "\\infty"), ('×', "\\times"), ('−', "-"), ('≤', "\\le"),
    ('≥', "\\ge"), ('≈', "\\approx"), ('⟨', "\\langle"), ('⟩', "\\rangle"), ('√', "\\surd"), ('₊', "{}_+"),
    ('<', "<"), ('>', ">"), ('|', "|"), ('\\', "\\backslash"), ('~', "\\sim"), ('*', "*"),
];

pub(super) fn latex(text: &str) -> String {
    let digit = |glyphs: &str, c: char| {
        glyphs.chars().zip("0123456789-".chars()).find(|(glyph, _)| *glyph == c).map(|(_, digit)| digit)
    };
    let mut out = String::new();
    let mut characters = text.chars().peekable();
    while let Some(c) = characters.next() {
        let script = [('^', SUPERSCRIPTS), ('_', SUBSCRIPTS)]
            .into_iter()
            .find_map(|(mark, glyphs)| Some((mark, glyphs, digit(glyphs, c)?)));
        out += &match (c, script, SYMBOLS.iter().find(|(symbol, _)| *symbol == c)) {
            (_, Some((mark, glyphs, first)), _) => {
                let rest: String =
                    std::iter::from_fn(|| characters.next_if_map(|c| digit(glyphs, c).ok_or(c))).collect();
                format!("${{}}{mark}{{{first}{rest}}}$")
            }
            (_, _, Some((_, command))) => format!("${{{command}}}$"),
            ('&' | '%' | '$' | '#' | '_' | '{' | '}', ..) => format!("\\{c}"),
            ('^', ..) => "\\^{}".into(),
            // After `\\`, a bracket would start an optional argument.
            ('[' | ']', ..) => format!("{{{c}}}"),
            _ => c.into(),
        };
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_disarmed_and_symbols_typeset() {
        assert_eq!(["=1+1", " @x", "M3"].map(spreadsheet), ["'=1+1", "' @x", "M3"]);
        assert_eq!(latex("θ of M₁₂ [%]"), r"${\theta}$ of M${}_{12}$ {[}\%{]}");
    }
}
