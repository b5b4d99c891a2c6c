//! A model that is written as FlatZinc and read again has the same solutions.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::listed;
use crate::cp::writers::{Document, Named, Written};
use crate::cp::{Engine, Int, Model, flatzinc};

/// Each solution must come once, even if the new variables tell solutions apart too.
pub fn check(model: &Arc<Model>, solutions: &[Vec<i64>]) {
    let count = model.domains.len();
    let items = (0..count as u32).map(|variable| (Int::of(variable), String::new())).collect();
    let named = vec![Named { name: "x".into(), shape: vec![count], is_boolean: false, items }];
    let document = Document { model: Arc::clone(model), named, units: (1.0, 0.0) };
    for format in [Written::FlatZinc, Written::FlatZincWithGlobals] {
        let mut reader = flatzinc::Reader::default();
        reader.feed(&document.write(format, &AtomicBool::new(false)).unwrap()).unwrap();
        let flatzinc::Program { mut model, outputs, .. } = reader.finish().unwrap();
        model.primaries = (1..model.domains.len() as u32).map(Int::of).collect();
        let ours = |values: &Vec<i64>| outputs[0].of.iter().map(|x| x.value(values)).collect();
        let mut found: Vec<Vec<_>> =
            listed(&Arc::new(model), Engine::Search, true).iter().map(ours).collect();
        found.sort_unstable();
        assert_eq!(found, solutions, "{format:?}");
    }
}
