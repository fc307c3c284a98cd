//! Users' text stays text in every format.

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_disarmed() {
        assert_eq!(["=1+1", " @x", "M3"].map(spreadsheet), ["'=1+1", "' @x", "M3"]);
    }
}
