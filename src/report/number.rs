//! Numbers for readers. A small number never shows as zero.

/// How the numbers of one column are written.
#[derive(Clone, Copy)]
pub(super) enum Notation {
    Decimals(usize),
    /// With this many significant digits.
    Scientific(usize),
}

impl Notation {
    /// One notation that gives each of `values` at least `digits` significant digits.
    pub fn fitting(values: impl Iterator<Item = f64>, digits: usize) -> Self {
        let sizes: Vec<f64> = values.map(f64::abs).filter(|&size| size > 0.0).collect();
        let (least, most) =
            (sizes.iter().copied().fold(f64::MAX, f64::min), sizes.iter().copied().fold(0.0, f64::max));
        if most < 1e12 && sizes.iter().all(|size| size.fract() == 0.0) {
            Self::Decimals(0)
        } else if least >= 1e-3 && most < 1e5 && (least >= 0.01 || most >= 0.1) {
            Self::Decimals((digits as f64 - 1.0 - least.log10().floor()).max(0.0) as usize)
        } else {
            Self::Scientific(digits)
        }
    }

    pub fn write(self, value: f64) -> String {
        match self {
            Self::Decimals(decimals) => format!("{value:.decimals$}"),
            Self::Scientific(_) if value == 0.0 => "0".into(),
            Self::Scientific(digits) => format!("{value:.decimals$e}", decimals = digits.max(1) - 1),
        }
    }
}

/// One number on its own.
pub(super) fn significant(value: f64, digits: usize) -> String {
    Notation::fitting([value].into_iter(), digits).write(value)
}

/// `text` with its digits and minus signs raised or lowered.
fn shifted(text: &str, glyphs: &str) -> String {
    text.chars()
        .map(|c| "0123456789-".find(c).and_then(|index| glyphs.chars().nth(index)).unwrap_or(c))
        .collect()
}

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉₋";

pub(super) fn subscript(text: &str) -> String {
    shifted(text, SUBSCRIPTS)
}

/// `-1.5e-3` as −1.5×10⁻³, and `1e-3` as 10⁻³.
pub(super) fn typeset(number: &str) -> String {
    match number.split_once('e') {
        Some(("1", exponent)) => format!("10{}", shifted(exponent, SUPERSCRIPTS)),
        Some((mantissa, exponent)) => {
            format!("{}×10{}", mantissa.replace('-', "−"), shifted(exponent, SUPERSCRIPTS))
        }
        None => number.replace('-', "−"),
    }
}
