//! The user's arithmetic, as straight-line code that runs on many matches at once.
//!
//! Most trials fail and change nothing, so they can be evaluated side by side. That spreads the
//! cost of decoding an instruction, and lets it use vector registers. An undefined result is not
//! finite.

#![expect(clippy::inline_always, reason = "to be compiled for each instruction set")]

use std::sync::Arc;

use multiversion::multiversion;

use super::memory::{Atom, Memory};

pub(super) const LANES: usize = 16;
/// Beyond this, a float does not hold every integer.
const EXACT: f64 = 9_007_199_254_740_992.0;

/// One number for each of the matches that are evaluated at once.
pub(super) type Lanes = [f64; LANES];
/// In each lane, one of a match's atoms or random choices.
pub(super) type Slot = [u32; LANES];
/// The index of a register of a [`Program`].
pub type Register = u32;

/// An operation on two registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// Undefined where it would be rounded.
    MultiplyExactly,
    Divide,
    FloorDivide,
    Modulo,
    Power,
    PowerExactly,
    Distance,
    Minimum,
    Maximum,
    Equal,
    Unequal,
    Less,
    AtMost,
    /// The first, but undefined if the second is.
    Provided,
    /// The first, if it is an index below the second.
    Within,
}

/// Its result goes to the register with its own number, and its operands are earlier ones.
#[derive(Clone, Debug)]
pub enum Instruction {
    Constant(f64),
    Field { slot: u32, field: u32 },
    Choice { slot: u32 },
    Linked { link: u32, source: u32, target: u32 },
    Binary(Binary, Register, Register),
    Select { condition: Register, then: Register, otherwise: Register },
    LookUp { table: Arc<[f64]>, index: Register },
}

/// Straight-line code, with the registers that it runs on.
#[derive(Clone)]
pub struct Program {
    /// Without the constants, whose registers are filled once. Every racer of every run shares it.
    code: Arc<[(Register, Instruction)]>,
    registers: Vec<Lanes>,
}

impl Program {
    pub fn new(code: Vec<Instruction>) -> Self {
        let constant = |instruction: &Instruction| {
            if let Instruction::Constant(value) = instruction { Some(*value) } else { None }
        };
        let registers =
            code.iter().map(|instruction| [constant(instruction).unwrap_or(0.0); LANES]).collect();
        Self {
            code: (0..)
                .zip(code)
                .filter(|(_, instruction)| constant(instruction).is_none())
                .collect(),
            registers,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.code.len()
    }

    #[inline]
    pub(super) fn result(&self, register: Register) -> &Lanes {
        &self.registers[register as usize]
    }

    /// Only the results in the first `lanes` mean anything.
    pub(super) fn run(&mut self, memory: &Memory, slots: &[Slot], lanes: usize) {
        // Each has its own copy of the dispatch, which the processor then predicts better.
        match lanes {
            _ if self.code.is_empty() => {}
            1 => self.execute::<1>(memory, slots, 1),
            LANES => execute_all(self, memory, slots),
            _ => execute_some(self, memory, slots, lanes),
        }
    }

    /// `KNOWN` is the number of lanes, unless it is 0.
    #[inline(always)]
    fn execute<const KNOWN: usize>(&mut self, memory: &Memory, slots: &[Slot], lanes: usize) {
        let lanes = if KNOWN == 0 { lanes } else { KNOWN };
        for (register, instruction) in &*self.code {
            let (earlier, [result, ..]) = self.registers.split_at_mut(*register as usize) else {
                continue;
            };
            let (of, slot) = (
                |register: Register| &earlier[register as usize],
                |slot: u32| &slots[slot as usize],
            );
            match *instruction {
                Instruction::Constant(_) => {}
                Instruction::Field { slot: slot_index, field } => {
                    let field = memory.field(field);
                    let atoms = slot(slot_index);
                    if KNOWN == LANES {
                        // In pairs, so that the vector loads that follow need not wait for two
                        // stores.
                        let pairs = result.as_chunks_mut().0.iter_mut().zip(atoms.as_chunks().0);
                        pairs.for_each(|(two, &[a, b])| {
                            *two = [field[a as usize], field[b as usize]];
                        });
                    } else {
                        each(result, lanes, |lane| field[atoms[lane] as usize]);
                    }
                }
                Instruction::Choice { slot: slot_index } => {
                    each(result, LANES, |lane| f64::from(slot(slot_index)[lane] as i32));
                }
                Instruction::Linked { link, source, target } => {
                    let (source, target): (&[Atom; LANES], _) = (slot(source), slot(target));
                    each(result, lanes, |lane| {
                        f64::from(memory.is_linked(link, source[lane], target[lane]))
                    });
                }
                Instruction::Binary(operation, left, right) => {
                    binary::<KNOWN>(operation, result, of(left), of(right), lanes);
                }
                Instruction::Select { condition, then, otherwise } => {
                    let (condition, then, otherwise) = (of(condition), of(then), of(otherwise));
                    each(result, LANES, |lane| {
                        if condition[lane] == 0.0 { otherwise[lane] } else { then[lane] }
                    });
                }
                Instruction::LookUp { ref table, index } => {
                    let index = of(index);
                    let entry = |lane: usize| {
                        table.get(index[lane] as usize).filter(|_| index[lane] >= 0.0)
                    };
                    each(result, lanes, |lane| entry(lane).copied().unwrap_or(f64::NAN));
                }
            }
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn execute_all(program: &mut Program, memory: &Memory, slots: &[Slot]) {
    program.execute::<LANES>(memory, slots, LANES);
}

#[multiversion(targets("x86_64+avx2"))]
fn execute_some(program: &mut Program, memory: &Memory, slots: &[Slot], lanes: usize) {
    program.execute::<0>(memory, slots, lanes);
}

#[inline(always)]
fn each(result: &mut Lanes, lanes: usize, value: impl Fn(usize) -> f64) {
    result[..lanes].iter_mut().enumerate().for_each(|(lane, result)| *result = value(lane));
}

#[inline(always)]
#[expect(clippy::float_cmp, reason = "the user's own comparisons")]
fn binary<const KNOWN: usize>(
    operation: Binary,
    result: &mut Lanes,
    left: &Lanes,
    right: &Lanes,
    lanes: usize,
) {
    // What is cheap is done in all lanes, without a loop.
    let all = if KNOWN == 1 { 1 } else { LANES };
    macro_rules! lanewise {
        ($lanes:expr, |$a:ident, $b:ident| $value:expr) => {
            each(result, $lanes, |lane| {
                let ($a, $b) = (left[lane], right[lane]);
                $value
            })
        };
    }
    let exactly = |value: f64| if value.abs() < EXACT { value } else { f64::NAN };
    let truth = |holds: bool| if holds { 1.0 } else { 0.0 };
    match operation {
        Binary::Add => lanewise!(all, |a, b| a + b),
        Binary::Subtract => lanewise!(all, |a, b| a - b),
        Binary::Multiply => lanewise!(all, |a, b| a * b),
        Binary::MultiplyExactly => lanewise!(all, |a, b| exactly(a * b)),
        Binary::Divide => lanewise!(all, |a, b| a / b),
        Binary::FloorDivide => lanewise!(lanes, |a, b| ((a - modulo(a, b)) / b).round()),
        Binary::Modulo => lanewise!(lanes, |a, b| modulo(a, b)),
        Binary::Power if right[0] == 0.5 && right[..lanes].iter().all(|&b| b == 0.5) => {
            each(result, LANES, |lane| left[lane].sqrt());
        }
        Binary::Power => lanewise!(lanes, |a, b| a.powf(b)),
        Binary::PowerExactly => {
            lanewise!(lanes, |a, b| if b < 0.0 { f64::NAN } else { exactly(a.powi(b as i32)) });
        }
        Binary::Distance => lanewise!(all, |a, b| (a - b).abs()),
        Binary::Minimum => lanewise!(all, |a, b| if a < b { a } else { b }),
        Binary::Maximum => lanewise!(all, |a, b| if a > b { a } else { b }),
        Binary::Equal => lanewise!(all, |a, b| truth(a == b)),
        Binary::Unequal => lanewise!(all, |a, b| truth(a != b)),
        Binary::Less => lanewise!(all, |a, b| truth(a < b)),
        Binary::AtMost => lanewise!(all, |a, b| truth(a <= b)),
        Binary::Provided => lanewise!(all, |a, b| a + 0.0 * b),
        Binary::Within => lanewise!(all, |a, b| if a >= 0.0 && a < b { a } else { f64::NAN }),
    }
}

/// With the divisor's sign, as in Python.
#[inline]
fn modulo(dividend: f64, divisor: f64) -> f64 {
    let remainder = dividend % divisor;
    if remainder != 0.0 && (remainder < 0.0) != (divisor < 0.0) {
        remainder + divisor
    } else {
        remainder
    }
}
