//! An axis: its range, and ticks at round numbers.

use crate::report::number::{Notation, typeset};
use crate::spec::Axis;

/// An automatic log axis spans at most this many decades.
const MOST_DECADES: f64 = 16.0;

pub(super) struct Tick {
    /// From 0 to 1 along the axis.
    pub at: f64,
    /// None for a minor tick.
    pub label: Option<String>,
}

/// The ends are logarithms on a log axis.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    from: f64,
    to: f64,
    log: bool,
}

impl Scale {
    /// The axis's own range, or that of `values` widened by the share `margin`.
    pub fn new(axis: &Axis, values: impl Iterator<Item = f64>, margin: f64) -> Self {
        let log = axis.log.0;
        let warp = |value: f64| if log { value.log10() } else { value };
        if let Some([from, to]) = axis.range {
            return Self { from: warp(from.0), to: warp(to.0), log };
        }
        let values = values.map(warp).filter(|value| value.abs() < 1e200);
        let (least, most) =
            values.fold((f64::MAX, f64::MIN), |(least, most), value| (least.min(value), most.max(value)));
        let (least, most) = if least > most {
            (0.0, 1.0)
        } else if log {
            (least.max(most - MOST_DECADES), most)
        } else {
            (least, most)
        };
        // Rounding noise on a constant is not worth magnifying.
        let size = most.abs().max(least.abs());
        let flat = most - least <= 1e-9 * size + 1e-200;
        let pad = if !flat {
            margin * (most - least)
        } else if log || size < 1e-190 {
            0.5
        } else {
            0.1 * size
        };
        Self { from: least - pad, to: most + pad, log }
    }

    /// Where `value` lies: 0 to 1 within the range. Not finite for what a log axis cannot show.
    pub fn place(self, value: f64) -> f64 {
        (if self.log { value.log10() } else { value } - self.from) / (self.to - self.from)
    }

    pub fn ticks(self) -> Vec<Tick> {
        let ticks = match self.to - self.from {
            decades if self.log && decades >= 0.7 => self.log_ticks(decades),
            _ if self.log => linear_ticks(10f64.powf(self.from), 10f64.powf(self.to)),
            _ => linear_ticks(self.from, self.to),
        };
        let ticks = ticks
            .into_iter()
            .map(|(value, label)| Tick { at: self.place(value), label: label.map(|label| typeset(&label)) });
        ticks.filter(|tick| (-1e-9..=1.0 + 1e-9).contains(&tick.at)).collect()
    }

    /// Powers of ten; on a short axis, also their doubles and halves.
    fn log_ticks(self, decades: f64) -> Vec<(f64, Option<String>)> {
        let stride = (decades / 7.0).ceil() as i32;
        let digits = if decades <= 9.0 { 1..=9 } else { 1..=1 };
        let tick = |exponent: i32, digit: i32| {
            let value = f64::from(digit) * 10f64.powi(exponent);
            let labelled =
                if decades < 2.0 { [1, 2, 5].contains(&digit) } else { digit == 1 && exponent % stride == 0 };
            let plain = decades < 2.0 && self.from > -3.0 && self.to < 5.0;
            let label = if plain {
                Notation::Decimals((-exponent).max(0) as usize).write(value)
            } else {
                format!("{digit}e{exponent}")
            };
            (value, labelled.then_some(label))
        };
        (self.from.floor() as i32..=self.to.ceil() as i32)
            .flat_map(|exponent| digits.clone().map(move |digit| tick(exponent, digit)))
            .collect()
    }
}

fn linear_ticks(from: f64, to: f64) -> Vec<(f64, Option<String>)> {
    let rough = (to - from) / 6.5;
    let power = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0, 10.0]
        .map(|digit| digit * power)
        .into_iter()
        .find(|&step| step >= rough)
        .unwrap_or(power);
    let (last_digit, first_digit) =
        ((step * 1.001).log10().floor(), from.abs().max(to.abs()).log10().floor());
    let notation = if (-3.0..5.0).contains(&first_digit) {
        Notation::Decimals((-last_digit).max(0.0) as usize)
    } else {
        Notation::Scientific((first_digit - last_digit) as usize + 1)
    };
    let values = ((from / step).floor() as i64..=(to / step).ceil() as i64)
        .take(20)
        .map(|multiple| multiple as f64 * step);
    values.map(|value| (value, Some(notation.write(value)))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(log: bool, values: [f64; 2]) -> String {
        let axis = Axis { log: crate::spec::Flag(log), ..Axis::default() };
        let ticks = Scale::new(&axis, values.into_iter(), 0.0).ticks();
        ticks.into_iter().filter_map(|tick| tick.label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn labels_are_round_and_every_axis_has_some() {
        assert_eq!(labels(true, [1e-11, 1e-8]), "10⁻¹¹ 10⁻¹⁰ 10⁻⁹ 10⁻⁸");
        assert_eq!(labels(true, [20.0, 640.0]), "20 50 100 200 500");
        assert_eq!(labels(true, [3.0, 4.0]), "3.0 3.2 3.4 3.6 3.8 4.0");
        assert_eq!(labels(false, [-1.2, 1.2]), "−1.0 −0.5 0.0 0.5 1.0");
        assert_eq!(labels(false, [0.0, 3e-8]), "0 5.0×10⁻⁹ 1.0×10⁻⁸ 1.5×10⁻⁸ 2.0×10⁻⁸ 2.5×10⁻⁸ 3.0×10⁻⁸");
        assert_eq!(labels(false, [2.0, 2.0]), "1.8 1.9 2.0 2.1 2.2");
    }
}
