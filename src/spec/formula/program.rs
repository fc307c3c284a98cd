//! A formula compiled for batches.
//!
//! Parts that depend on mu alone are tabulated once. Parts without mu are worked out once per batch.
//! Only the rest runs for every angle.

use super::expression::{Expression, Operation, Variable};
use crate::problem::Sampler;
use crate::simd::{Dispatcher, Lanes, Vector, dispatch, exp};

/// The registers of the two variables that come with each batch.
const TIME: usize = 0;
const POSITION: usize = 1;

enum Instruction {
    Constant(f64),
    /// One value for each angle.
    Table(Vec<f64>),
    Apply(Operation, [usize; 3]),
}

pub(super) struct Program {
    /// Instructions with the registers they write.
    per_batch: Vec<(usize, Instruction)>,
    per_angle: Vec<(usize, Instruction)>,
    result: usize,
    path: Dispatcher,
}

impl Program {
    pub fn new(expression: &Expression, angles: &[f64], path: Dispatcher) -> Self {
        let mut program = Self { per_batch: Vec::new(), per_angle: Vec::new(), result: 0, path };
        program.result = program.compile(expression, angles);
        program
    }

    /// Adds the instructions for `expression`, and returns the register that will hold it.
    fn compile(&mut self, expression: &Expression, angles: &[f64]) -> usize {
        let angular = expression.uses(Variable::Mu);
        let instruction = match expression {
            Expression::Variable(Variable::T) => return TIME,
            Expression::Variable(Variable::X) => return POSITION,
            Expression::Number(value) => Instruction::Constant(*value),
            Expression::Apply(operation, arguments)
                if expression.uses(Variable::T) || expression.uses(Variable::X) =>
            {
                let square = *operation == Operation::Power && arguments[1] == Expression::Number(2.0);
                let registers: Vec<usize> =
                    arguments.iter().map(|argument| self.compile(argument, angles)).collect();
                if square {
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
        let register = self.scratch_len();
        if angular { &mut self.per_angle } else { &mut self.per_batch }.push((register, instruction));
        register
    }
}

impl Sampler for Program {
    fn scratch_len(&self) -> usize {
        2 + self.per_batch.len() + self.per_angle.len()
    }

    fn sample(&self, t: f64, x: &Lanes, registers: &mut [Lanes], values: &mut [Lanes]) {
        (registers[TIME], registers[POSITION]) = (Lanes::splat(t), *x);
        dispatch!(self.path, V => {
            run(&self.per_batch, 0, V::view_mut(registers));
            for (angle, value) in values.iter_mut().enumerate() {
                run(&self.per_angle, angle, V::view_mut(registers));
                *value = registers[self.result];
            }
        });
    }
}

#[inline(always)]
fn run<V: Vector>(instructions: &[(usize, Instruction)], angle: usize, registers: &mut [V]) {
    for (target, instruction) in instructions {
        registers[*target] = match *instruction {
            Instruction::Constant(value) => V::splat(value),
            Instruction::Table(ref values) => V::splat(values[angle]),
            Instruction::Apply(operation, [a, b, c]) => match operation {
                Operation::Add => registers[a] + registers[b],
                Operation::Subtract => registers[a] - registers[b],
                Operation::Multiply => registers[a] * registers[b],
                Operation::Divide => registers[a] / registers[b],
                Operation::Negate => -registers[a],
                Operation::Exp => exp(registers[a]),
                _ => V::load(lane_by_lane(
                    operation,
                    [registers[a].store(), registers[b].store(), registers[c].store()],
                )),
            },
        };
    }
}

fn lane_by_lane(operation: Operation, arguments: [Lanes; 3]) -> Lanes {
    Lanes(std::array::from_fn(|lane| {
        operation.evaluate(arguments.each_ref().map(|argument| argument.0[lane]))
    }))
}
