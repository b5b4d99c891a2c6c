//! The user's rules and order degrees, as the Python compiler hands them over.

use std::sync::Arc;

use parsolve_core::ccm::system::{
    Binary, Chemistry, Degree, Draw, Effect, Group, Instruction, Program, Rule, Scope, Scoring,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::catalysts;
use crate::packing::{packed, unpacked};

/// A table of numbers that the user's rules and order degrees look up.
#[pyclass(frozen, module = "parsolve._native")]
pub struct CcmTable(Arc<[f64]>);

#[pymethods]
impl CcmTable {
    #[new]
    fn new(numbers: &[u8]) -> PyResult<Self> {
        Ok(Self(unpacked(numbers, f64::from_ne_bytes)?.into()))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        (packed(py, &self.0, f64::to_ne_bytes)?,).into_pyobject(py)
    }
}

/// The compiled rules and order degrees of a system, as a Python object.
#[pyclass(frozen, module = "parsolve._native")]
pub struct CcmChemistry(pub Arc<Chemistry>, Py<PyTuple>);

#[pymethods]
impl CcmChemistry {
    #[new]
    fn new<'py>(rules: &Bound<'py, PyAny>, degrees: &Bound<'py, PyAny>) -> PyResult<Self> {
        let chemistry = Chemistry {
            rules: rules.extract::<Vec<_>>()?.into_iter().map(rule).collect::<PyResult<_>>()?,
            degrees: degrees
                .extract::<Vec<_>>()?
                .into_iter()
                .map(degree)
                .collect::<PyResult<_>>()?,
        };
        Ok(Self(Arc::new(chemistry), (rules, degrees).into_pyobject(rules.py())?.unbind()))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> Bound<'py, PyTuple> {
        self.1.bind(py).clone()
    }
}

/// A name, and the numbers that go with it.
type Tagged = (String, Vec<u32>);
/// An instruction also has its constant or its table, if it needs one.
type Code<'py> = Vec<(String, Vec<u32>, Bound<'py, PyAny>)>;
type ScoringCode<'py> = (Code<'py>, u32, Option<u32>);
/// The type of the catalysts, their link, and the least and most of them.
type GroupCode<'py> = (u32, Option<u32>, (usize, usize), ScoringCode<'py>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct RuleCode<'py> {
    weight: f64,
    draws: Vec<Tagged>,
    guard: Option<u32>,
    scoring: ScoringCode<'py>,
    group: Option<GroupCode<'py>>,
    values: Code<'py>,
    integers: Vec<u32>,
    reals: Vec<u32>,
    effects: Vec<Tagged>,
}

/// Its scope is one type, two types, or two types and a link.
type DegreeCode<'py> = (Vec<u32>, Code<'py>, u32, Option<f64>);

fn unknown(name: &str) -> PyErr {
    PyValueError::new_err(format!("internal error in parsolve: malformed {name}"))
}

const BINARY: [(&str, Binary); 18] = [
    ("add", Binary::Add),
    ("subtract", Binary::Subtract),
    ("multiply", Binary::Multiply),
    ("multiply exactly", Binary::MultiplyExactly),
    ("divide", Binary::Divide),
    ("floor divide", Binary::FloorDivide),
    ("modulo", Binary::Modulo),
    ("power", Binary::Power),
    ("power exactly", Binary::PowerExactly),
    ("distance", Binary::Distance),
    ("minimum", Binary::Minimum),
    ("maximum", Binary::Maximum),
    ("equal", Binary::Equal),
    ("unequal", Binary::Unequal),
    ("less", Binary::Less),
    ("at most", Binary::AtMost),
    ("provided", Binary::Provided),
    ("within", Binary::Within),
];

fn program(code: Code<'_>) -> PyResult<Program> {
    let instruction = |(name, numbers, object): (String, Vec<u32>, Bound<'_, PyAny>)| {
        Ok(match (name.as_str(), numbers.as_slice()) {
            ("constant", []) => Instruction::Constant(object.extract()?),
            ("field", &[slot, field]) => Instruction::Field { slot, field },
            ("choice", &[slot]) => Instruction::Choice { slot },
            ("linked", &[link, source, target]) => Instruction::Linked { link, source, target },
            ("select", &[condition, then, otherwise]) => {
                Instruction::Select { condition, then, otherwise }
            }
            ("look up", &[index]) => Instruction::LookUp {
                table: Arc::clone(&object.cast::<CcmTable>()?.get().0),
                index,
            },
            (name, &[left, right]) => {
                let (_, operation) =
                    BINARY.iter().find(|entry| entry.0 == name).ok_or_else(|| unknown(name))?;
                Instruction::Binary(*operation, left, right)
            }
            _ => return Err(unknown(&name)),
        })
    };
    code.into_iter().map(instruction).collect::<PyResult<_>>().map(Program::new)
}

fn scoring((code, gain, size): ScoringCode<'_>) -> PyResult<Scoring> {
    Ok(Scoring { program: program(code)?, gain, size })
}

fn draw((name, numbers): Tagged) -> PyResult<Draw> {
    Ok(match (name.as_str(), numbers.as_slice()) {
        ("any", &[kind]) => Draw::Any { kind },
        ("linked", &[kind, link, from, forwards]) => {
            Draw::Linked { kind, link, from, forwards: forwards == 1 }
        }
        ("choice", &[bound]) => Draw::Choice(bound),
        _ => return Err(unknown(&name)),
    })
}

fn effect((name, numbers): Tagged) -> PyResult<Effect> {
    Ok(match (name.as_str(), numbers.as_slice()) {
        ("set", &[slot, field, value]) => Effect::Set { slot, field, value },
        ("create", &[kind, ref state @ ..]) => Effect::Create { kind, state: state.to_vec() },
        ("link", &[link, source, target, exists]) => {
            Effect::Link { link, source, target, exists: exists == 1 }
        }
        ("remove", &[slot]) => Effect::Remove { slot },
        _ => return Err(unknown(&name)),
    })
}

fn rule(code: RuleCode<'_>) -> PyResult<Rule> {
    let group = |(kind, link, counts, code)| {
        PyResult::Ok(Group { kind, link, count: catalysts(counts), scoring: scoring(code)? })
    };
    Ok(Rule {
        weight: code.weight,
        draws: code.draws.into_iter().map(draw).collect::<PyResult<_>>()?,
        guard: code.guard,
        scoring: scoring(code.scoring)?,
        group: code.group.map(group).transpose()?,
        values: program(code.values)?,
        integers: code.integers,
        reals: code.reals,
        effects: code.effects.into_iter().map(effect).collect::<PyResult<_>>()?,
    })
}

fn degree((numbers, code, value, best): DegreeCode<'_>) -> PyResult<Degree> {
    let scope = match *numbers.as_slice() {
        [kind] => Scope::Atom(kind),
        [first, second] => Scope::Pair(first, second),
        [source, target, link] => Scope::Link { link, source, target },
        _ => return Err(unknown("scope")),
    };
    Ok(Degree { scope, program: program(code)?, value, best })
}
