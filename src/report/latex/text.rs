//! Plain Unicode text, written so that pdfLaTeX sets it with no packages.

/// The symbols that pdfLaTeX only has in mathematics.
#[rustfmt::skip]
const SYMBOLS: &[(char, &str)] = &[
    ('α', r"\alpha"), ('β', r"\beta"), ('γ', r"\gamma"), ('δ', r"\delta"), ('ε', r"\varepsilon"),
    ('ϵ', r"\epsilon"), ('ζ', r"\zeta"), ('η', r"\eta"), ('θ', r"\theta"), ('ϑ', r"\vartheta"),
    ('ι', r"\iota"), ('κ', r"\kappa"), ('λ', r"\lambda"), ('μ', r"\mu"), ('µ', r"\mu"), ('ν', r"\nu"),
    ('ξ', r"\xi"), ('π', r"\pi"), ('ϖ', r"\varpi"), ('ρ', r"\rho"), ('ϱ', r"\varrho"), ('σ', r"\sigma"),
    ('ς', r"\varsigma"), ('τ', r"\tau"), ('υ', r"\upsilon"), ('φ', r"\phi"), ('ϕ', r"\phi"), ('χ', r"\chi"),
    ('ψ', r"\psi"), ('ω', r"\omega"), ('Γ', r"\Gamma"), ('Δ', r"\Delta"), ('∆', r"\Delta"), ('Θ', r"\Theta"),
    ('Λ', r"\Lambda"), ('Ξ', r"\Xi"), ('Π', r"\Pi"), ('Σ', r"\Sigma"), ('Υ', r"\Upsilon"), ('Φ', r"\Phi"),
    ('Ψ', r"\Psi"), ('Ω', r"\Omega"), ('\u{2126}', r"\Omega"), ('∞', r"\infty"), ('×', r"\times"),
    ('÷', r"\div"), ('±', r"\pm"), ('∓', r"\mp"), ('·', r"\cdot"), ('⋅', r"\cdot"), ('∗', r"\ast"),
    ('∘', r"\circ"), ('≤', r"\le"), ('≥', r"\ge"), ('≈', r"\approx"), ('≠', r"\ne"), ('≡', r"\equiv"),
    ('∼', r"\sim"), ('≃', r"\simeq"), ('∝', r"\propto"), ('≪', r"\ll"), ('≫', r"\gg"), ('⟨', r"\langle"),
    ('⟩', r"\rangle"), ('‖', r"\Vert"), ('⌊', r"\lfloor"), ('⌋', r"\rfloor"), ('⌈', r"\lceil"),
    ('⌉', r"\rceil"), ('√', r"\surd"), ('∫', r"\int"), ('∮', r"\oint"), ('∑', r"\sum"), ('∏', r"\prod"),
    ('∂', r"\partial"), ('∇', r"\nabla"), ('∈', r"\in"), ('∉', r"\notin"), ('⊂', r"\subset"),
    ('⊆', r"\subseteq"), ('∪', r"\cup"), ('∩', r"\cap"), ('∅', r"\emptyset"), ('∀', r"\forall"),
    ('∃', r"\exists"), ('⊥', r"\perp"), ('∥', r"\parallel"), ('⊗', r"\otimes"), ('→', r"\to"),
    ('←', r"\leftarrow"), ('↔', r"\leftrightarrow"), ('↑', r"\uparrow"), ('↓', r"\downarrow"),
    ('⇒', r"\Rightarrow"), ('⇔', r"\Leftrightarrow"), ('↦', r"\mapsto"), ('ℓ', r"\ell"), ('ℏ', r"\hbar"),
    ('−', "-"), ('°', r"{}^\circ"), ('′', "{}'"), ('″', "{}''"), ('½', r"\frac12"), ('¼', r"\frac14"),
    ('¾', r"\frac34"), ('ℝ', r"\mathbf{R}"), ('<', "<"), ('>', ">"), ('|', "|"), ('\\', r"\backslash"),
    ('~', r"\sim"), ('*', "*"),
];

/// Characters, and the plain ones that they stand for.
type Alphabet = [&'static str; 2];
const RAISED: Alphabet = ["⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ᵃᵇᶜᵈᵉⁱʲᵏˡᵐⁿᵖʳˢᵗˣᵀ", "0123456789+-=()abcdeijklmnprstxT"];
const LOWERED: Alphabet = ["₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", "0123456789+-=()aehijklmnoprstuvx"];
const LATIN_TWINS: Alphabet = ["ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo"];

/// The accented letters that the default font encoding lacks, and the signs that it has.
const MISSING_LETTERS: &str = "ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų";
const PUNCTUATION: &str = "–—‘’“”…¡¿§¶†‡•©®™¢£¥€‰ªº¬";

fn plain([glyphs, plain]: Alphabet, c: char) -> Option<char> {
    glyphs.chars().zip(plain.chars()).find(|(glyph, _)| *glyph == c).map(|(_, plain)| plain)
}

/// One character that is neither raised nor lowered.
fn character(c: char) -> Option<String> {
    if let Some((_, command)) = SYMBOLS.iter().find(|(symbol, _)| *symbol == c) {
        return Some(format!("${{{command}}}$"));
    }
    Some(match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '^' | '`' => format!("\\{c}{{}}"),
        '"' => r"\texttt{\char34}".into(),
        // After `\\`, a bracket would start an optional argument.
        '[' | ']' => format!("{{{c}}}"),
        ' '..='~' => c.into(),
        'À'..='ž' if !MISSING_LETTERS.contains(c) => c.into(),
        _ if PUNCTUATION.contains(c) => c.into(),
        _ => plain(LATIN_TWINS, c)?.into(),
    })
}

/// Whether pdfLaTeX can only show this character's number.
pub(in crate::report) fn lacks(c: char) -> bool {
    character(c).is_none() && plain(RAISED, c).or(plain(LOWERED, c)).is_none()
}

pub(super) fn escape(text: &str) -> String {
    let mut out = String::new();
    let mut characters = text.chars().peekable();
    while let Some(c) = characters.next() {
        let mut scripts = [('^', RAISED), ('_', LOWERED)].into_iter();
        if let Some((mark, alphabet, first)) =
            scripts.find_map(|(mark, alphabet)| Some((mark, alphabet, plain(alphabet, c)?)))
        {
            let rest: String =
                std::iter::from_fn(|| characters.next_if_map(|c| plain(alphabet, c).ok_or(c))).collect();
            out += &format!("${{}}{mark}{{{first}{rest}}}$");
            continue;
        }
        // Only XeLaTeX and LuaLaTeX have `\Umathchar`, and they read any character.
        out += &character(c)
            .unwrap_or_else(|| format!(r"{{\ifdefined\Umathchar {c}\else[U+{:04X}]\fi}}", u32::from(c)));
        // Two of these would join into a dash or a quotation mark.
        if "-',".contains(c) && characters.peek() == Some(&c) {
            out += "{}";
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_are_typeset_and_markup_is_disarmed() {
        assert_eq!(escape("θ of M₁₂ [%]"), r"${\theta}$ of M${}_{12}$ {[}\%{]}");
        assert_eq!(escape("σₐ∫Ω a--b é"), r"${\sigma}$${}_{a}$${\int}$${\Omega}$ a-{}-b é");
        assert_eq!(escape("密"), r"{\ifdefined\Umathchar 密\else[U+5BC6]\fi}");
        for [glyphs, plain] in [RAISED, LOWERED, LATIN_TWINS] {
            assert_eq!(glyphs.chars().count(), plain.len());
        }
    }
}
