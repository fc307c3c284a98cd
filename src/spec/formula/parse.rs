//! The grammar of formulas, on winnow's precedence parser.

use winnow::ascii::{float, multispace0};
use winnow::combinator::{
    Infix, Prefix, alt, cut_err, delimited, dispatch, expression, fail, opt, peek, preceded, separated,
    terminated,
};
use winnow::token::{one_of, take_while};
use winnow::{ModalResult, Parser};

const MAX_LENGTH: usize = 2000;
const MAX_NESTING: usize = 40;

/// A formula as written. Operators are calls too.
pub(super) enum Syntax {
    Number(f64),
    Name(String),
    Call(String, Vec<Syntax>),
}

impl Syntax {
    pub fn mentions(&self, name: &str) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Name(own) => own == name,
            Self::Call(_, arguments) => arguments.iter().any(|argument| argument.mentions(name)),
        }
    }
}

pub(super) fn is_name(text: &str) -> bool {
    name.parse(text).is_ok()
}

pub(super) fn parse(text: &str) -> Result<Syntax, String> {
    if text.len() > MAX_LENGTH {
        return Err(format!(
            "the formula is longer than {MAX_LENGTH} characters; name parts of it under `constants`"
        ));
    }
    let mut nesting = 0usize;
    for character in text.chars() {
        nesting = (nesting + usize::from(character == '(')).saturating_sub(usize::from(character == ')'));
        if nesting > MAX_NESTING {
            return Err(format!("brackets are nested more than {MAX_NESTING} deep; simplify the formula"));
        }
    }
    let text = text.replace(['−', '–'], "-").replace(['×', '·'], "*").replace('≤', "<=").replace('≥', ">=");
    terminated(formula, multispace0).parse(&text).map_err(|error| {
        let (read, rest) = text.split_at(error.offset());
        let remedy = match rest.trim_start().chars().next() {
            None => return format!("the formula `{text}` ends too soon; check its brackets and operators"),
            Some(',') => "write decimals with a point, and no separator for thousands",
            Some('<' | '>') => "write a range as (a < x) * (x < b)",
            Some(next) if next.is_alphanumeric() || next == '(' => "write products with `*`",
            Some(_) => "use numbers, names, functions and + - * / ^ < <= > >=",
        };
        format!("cannot read `{text}` from character {}; {remedy}", read.chars().count() + 1)
    })
}

fn formula(input: &mut &str) -> ModalResult<Syntax> {
    macro_rules! binary {
        ($associativity:ident, $power:literal, $name:literal) => {
            winnow::combinator::empty
                .value(Infix::$associativity($power, |_, a, b| Ok(Syntax::Call($name.into(), vec![a, b]))))
        };
    }
    let sign = alt((
        '-'.value(Prefix(7, |_, a| Ok(Syntax::Call("-".into(), vec![a])))),
        '+'.value(Prefix(7, |_, a| Ok(a))),
    ));
    let operator = dispatch! {alt(("**", "<=", ">=", one_of(['+', '-', '*', '/', '^', '<', '>']).take()));
        "<" => binary!(Neither, 1, "<"),
        "<=" => binary!(Neither, 1, "<="),
        ">" => binary!(Neither, 1, ">"),
        ">=" => binary!(Neither, 1, ">="),
        "+" => binary!(Left, 3, "+"),
        "-" => binary!(Left, 3, "-"),
        "*" => binary!(Left, 5, "*"),
        "/" => binary!(Left, 5, "/"),
        "^" | "**" => binary!(Right, 9, "^"),
        _ => fail,
    };
    expression(preceded(multispace0, operand))
        .prefix(preceded(multispace0, sign))
        .infix(preceded(multispace0, operator))
        .parse_next(input)
}

fn operand(input: &mut &str) -> ModalResult<Syntax> {
    let close = || cut_err((multispace0, ')'));
    let arguments =
        delimited((multispace0, '('), cut_err(separated(1.., formula, (multispace0, ','))), close());
    alt((
        preceded(peek(one_of(('0'..='9', '.'))), float).map(Syntax::Number),
        (name, opt(arguments)).map(|(name, arguments): (&str, _)| match arguments {
            Some(arguments) => Syntax::Call(name.to_lowercase(), arguments),
            None => Syntax::Name(name.into()),
        }),
        delimited('(', cut_err(formula), close()),
    ))
    .parse_next(input)
}

fn name<'a>(input: &mut &'a str) -> ModalResult<&'a str> {
    (one_of(char::is_alphabetic), take_while(0.., |c: char| c.is_alphanumeric() || c == '_' || c == '\''))
        .take()
        .parse_next(input)
}
