//! A formula compiled for batches.
//!
//! Parts that depend on mu alone are tabulated once. Parts without mu are worked out once per batch.
//! Only the rest runs for every angle.

use super::expression::{Expression, Operation, Variable};
use crate::problem::Sampler;
use crate::simd::{Dispatcher, Lanes, Vector, dispatch, exp};

/// Each instruction takes this many angles at once, so that their latencies overlap.
const ANGLES: usize = 8;

/// A place in the scratch space: one batch, or one for each of [`ANGLES`] angles.
#[derive(Clone, Copy)]
struct Register {
    start: usize,
    angular: bool,
}

impl Register {
    const TIME: Self = Self { start: 0, angular: false };
    const POSITION: Self = Self { start: 1, angular: false };

    #[inline(always)]
    fn at(self, angle: usize) -> usize {
        self.start + angle * usize::from(self.angular)
    }
}

enum Instruction {
    /// One value for each angle, or one for all.
    Table(Vec<f64>),
    Apply(Operation, [Register; 3]),
}

pub(super) struct Program {
    /// Instructions with the registers they write.
    per_batch: Vec<(Register, Instruction)>,
    per_angle: Vec<(Register, Instruction)>,
    result: Register,
    path: Dispatcher,
}

impl Program {
    pub fn new(expression: &Expression, angles: &[f64], path: Dispatcher) -> Self {
        let mut program = Self { per_batch: Vec::new(), per_angle: Vec::new(), result: Register::TIME, path };
        program.result = program.compile(expression, angles);
        program
    }

    /// Adds the instructions for `expression`, and returns the register that will hold it.
    fn compile(&mut self, expression: &Expression, angles: &[f64]) -> Register {
        let angular = expression.uses(Variable::Mu);
        let instruction = match expression {
            Expression::Variable(Variable::T) => return Register::TIME,
            Expression::Variable(Variable::X) => return Register::POSITION,
            Expression::Number(value) => Instruction::Table(vec![*value]),
            Expression::Apply(operation, arguments)
                if expression.uses(Variable::T) || expression.uses(Variable::X) =>
            {
                let registers: Vec<Register> =
                    arguments.iter().map(|argument| self.compile(argument, angles)).collect();
                if *operation == Operation::Power && arguments[1] == Expression::Number(2.0) {
                    Instruction::Apply(Operation::Multiply, [registers[0]; 3])
                } else {
                    Instruction::Apply(
                        *operation,
                        std::array::from_fn(|i| registers[i.min(registers.len() - 1)]),
                    )
                }
            }
            _ => Instruction::Table(
                angles.iter().map(|&mu| expression.evaluate(&[0.0, 0.0, mu, 0.0])).collect(),
            ),
        };
        let register = Register { start: self.scratch_len(), angular };
        if angular { &mut self.per_angle } else { &mut self.per_batch }.push((register, instruction));
        register
    }
}

impl Sampler for Program {
    fn scratch_len(&self) -> usize {
        2 + self.per_batch.len() + ANGLES * self.per_angle.len()
    }

    fn sample(&self, t: f64, x: &Lanes, scratch: &mut [Lanes], values: &mut [Lanes]) {
        (scratch[Register::TIME.start], scratch[Register::POSITION.start]) = (Lanes::splat(t), *x);
        dispatch!(self.path, V => {
            run(&self.per_batch, 0, 1, V::view_mut(scratch));
            for (chunk, values) in values.chunks_mut(ANGLES).enumerate() {
                run(&self.per_angle, chunk * ANGLES, values.len(), V::view_mut(scratch));
                for (angle, value) in values.iter_mut().enumerate() {
                    *value = scratch[self.result.at(angle)];
                }
            }
        });
    }
}

/// Runs the instructions for `count` angles from number `first` on.
#[inline(always)]
fn run<V: Vector>(instructions: &[(Register, Instruction)], first: usize, count: usize, scratch: &mut [V]) {
    for (target, instruction) in instructions {
        macro_rules! each_angle {
            ($angle:ident => $value:expr) => {
                for $angle in 0..count {
                    scratch[target.start + $angle] = $value;
                }
            };
        }
        match *instruction {
            Instruction::Table(ref values) => each_angle!(q => V::splat(values[first + q])),
            Instruction::Apply(operation, [a, b, c]) => match operation {
                Operation::Add => each_angle!(q => scratch[a.at(q)] + scratch[b.at(q)]),
                Operation::Subtract => each_angle!(q => scratch[a.at(q)] - scratch[b.at(q)]),
                Operation::Multiply => each_angle!(q => scratch[a.at(q)] * scratch[b.at(q)]),
                Operation::Divide => each_angle!(q => scratch[a.at(q)] / scratch[b.at(q)]),
                Operation::Negate => each_angle!(q => -scratch[a.at(q)]),
                Operation::Exp => each_angle!(q => exp(scratch[a.at(q)])),
                _ => {
                    each_angle!(q => V::load(lane_by_lane(operation, [a, b, c].map(|r| scratch[r.at(q)].store()))))
                }
            },
        }
    }
}

fn lane_by_lane(operation: Operation, [a, b, c]: [Lanes; 3]) -> Lanes {
    Lanes(std::array::from_fn(|lane| operation.evaluate([a.0[lane], b.0[lane], c.0[lane]])))
}
