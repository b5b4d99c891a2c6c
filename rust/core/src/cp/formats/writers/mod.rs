//! Writes a model as FlatZinc or as CP-SAT's model.

mod cpsat;
mod flatzinc;
mod identifiers;
mod text;

use std::sync::atomic::AtomicBool;

use prost::Message;

use crate::cp::constraints::{Dialect, Export, Unwritable};
use crate::cp::kernel::Store;
use crate::cp::model::{Choice, Model, Phase, Pick};
use crate::cp::variables::Int;

/// The format of a file that is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Written {
    FlatZinc,
    FlatZincWithGlobals,
    CpSat,
    CpSatText,
}

/// A variable or an array that the user has named.
pub struct Named {
    pub name: String,
    /// The length of each dimension. A single variable has none.
    pub shape: Vec<usize>,
    pub is_boolean: bool,
    /// Each item with its own name.
    pub items: Vec<(Int, String)>,
}

/// A model with what its file says beyond it.
pub struct Document {
    pub model: std::sync::Arc<Model>,
    pub named: Vec<Named>,
    /// The factor and the offset that turn the model's cost into the user's objective.
    pub units: (f64, f64),
}

impl Document {
    /// The bytes of the file. It gives up soon after `stop` is set.
    pub fn write(&self, format: Written, stop: &AtomicBool) -> Result<Vec<u8>, Unwritable> {
        let dialect = match format {
            Written::FlatZinc => Dialect::FlatZinc,
            Written::FlatZincWithGlobals => Dialect::FlatZincWithGlobals,
            Written::CpSat | Written::CpSatText => Dialect::CpSat,
        };
        let (model, mut store) = (&self.model, Store::new(usize::MAX));
        let named = self.named.iter().flat_map(|named| &named.items).map(|item| item.0);
        let stated = (&model.domains[..], &model.constraints[..]);
        let export = Export::of(stated, named, dialect, &mut store, stop)?;
        Ok(match format {
            Written::FlatZinc | Written::FlatZincWithGlobals => {
                flatzinc::write(self, export)?.into()
            }
            Written::CpSat => cpsat::message(self, export)?.encode_to_vec(),
            Written::CpSatText => text::of(&cpsat::message(self, export)?).into(),
        })
    }

    /// The model's phases. One that orders tasks decides the literals of their orders in turn.
    fn phases(&self) -> impl Iterator<Item = (Vec<Int>, Pick, Choice)> {
        self.model.phases.iter().map(|phase| match phase {
            Phase::Values { of, pick, choice } => (of.clone(), *pick, *choice),
            Phase::Order { pairs, .. } => {
                let orders = pairs.iter().flat_map(|pair| pair.0.map(|(_, is_first)| is_first));
                (orders.collect(), Pick::InputOrder, Choice::Max)
            }
        })
    }
}
