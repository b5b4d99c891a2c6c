//! Writes FlatZinc.
//!
//! FlatZinc keeps Booleans apart from integers, so a variable is declared as either when a
//! constraint first needs that, and the two are tied by `bool2int`.

use std::fmt::{Display, Write};

use rustc_hash::FxHashMap;

use super::identifiers::{INTRODUCED, comment, identifiers};
use super::{Document, Named};
use crate::cp::constraints::{Automaton, Export, Form, Global, Linear, Relation, Unwritable};
use crate::cp::model::{Choice, Pick};
use crate::cp::variables::{Domain, Int, Task};

const AUXILIARY: &str = " :: var_is_introduced;";

struct Writer<'a> {
    export: Export<'a>,
    declarations: String,
    constraints: String,
    /// The identifier of each plain variable, by whether that is its Boolean.
    identifiers: FxHashMap<(Int, bool), String>,
    introduced: usize,
}

pub fn write(document: &Document, export: Export<'_>) -> Result<String, Unwritable> {
    let mut writer = Writer {
        export,
        declarations: String::new(),
        constraints: String::new(),
        identifiers: FxHashMap::default(),
        introduced: 0,
    };
    let names = document.named.iter().map(|named| &*named.name);
    let mut words = identifiers(names.chain(["objective"]));
    let objective = words.pop().unwrap_or_default();
    let mut arrays = String::new();
    for (named, word) in document.named.iter().zip(words) {
        arrays.extend(writer.output(named, word));
    }
    let goal = writer.goal(document, objective);
    let search = writer.search(document);
    while let Some(form) = writer.export.next_form()? {
        writer.form(form);
    }
    Ok([writer.declarations, arrays, writer.constraints, format!("solve {search}{goal};\n")]
        .concat())
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut text = String::from("[");
    for (place, item) in items.into_iter().enumerate() {
        _ = write!(text, "{}{item}", if place == 0 { "" } else { "," });
    }
    text + "]"
}

fn set(set: &Domain) -> String {
    if set.gaps.is_empty() {
        return format!("{}..{}", set.min, set.max);
    }
    let values = list(set.ranges().flat_map(|(first, last)| first..=last));
    format!("{{{}}}", values.trim_matches(['[', ']']))
}

impl Writer<'_> {
    /// Declares the user's variables, and gives the declaration of their array if they have one.
    fn output(&mut self, named: &Named, word: String) -> Option<String> {
        let note = if word == named.name { String::new() } else { comment(&named.name) };
        if let ([], [(x, _)]) = (&named.shape[..], &named.items[..]) {
            self.declare_anew(*x, named.is_boolean, word, &format!(" :: output_var;{note}"));
            return None;
        }
        let mut item = |(x, name): &(Int, String)| {
            let word = self.introduce();
            self.declare_anew(*x, named.is_boolean, word, &format!(";{}", comment(name)))
        };
        let items = list(named.items.iter().map(&mut item));
        let indices = list(named.shape.iter().map(|&length| format!("0..{}", length as i64 - 1)));
        let (length, kind) = (named.items.len(), if named.is_boolean { "bool" } else { "int" });
        Some(format!(
            "array [1..{length}] of var {kind}: {word} :: output_array({indices}) = {items};{note}\n"
        ))
    }

    /// The solve item's goal. Its variable is the objective itself, if that is whole.
    fn goal(&mut self, document: &Document, word: String) -> String {
        let (Some(cost), (factor, offset)) = (document.model.objective, document.units) else {
            return "satisfy".into();
        };
        let (sense, x) = if factor < 0.0 { ("maximize", -cost) } else { ("minimize", cost) };
        let note = match (factor.abs(), offset) {
            (1.0, 0.0) => String::new(),
            (factor, _) => {
                comment(&format!("The model's objective is {factor} * {word} + {offset}."))
            }
        };
        let copy = self.export.copy(x);
        format!("{sense} {}", self.declare(copy, false, word, &format!(" :: output_var;{note}")))
    }

    /// The solve item's annotations.
    fn search(&mut self, document: &Document) -> String {
        let mut phase = |(of, pick, choice): (Vec<Int>, Pick, Choice)| {
            format!("int_search({},{},{},complete)", self.ints(&of), picks(pick), chooses(choice))
        };
        let phases: Vec<_> = document.phases().map(&mut phase).collect();
        let (mut text, hints) = (String::new(), &document.model.hints);
        if !phases.is_empty() {
            _ = write!(text, ":: seq_search({}) ", list(phases));
        }
        let is_possible = |&&(x, value): &&(Int, i64)| {
            let (min, max) = self.export.bounds(x);
            (min..=max).contains(&value)
        };
        let (of, values): (Vec<_>, Vec<_>) = hints.iter().filter(is_possible).copied().unzip();
        if !of.is_empty() {
            _ = write!(text, ":: warm_start({},{}) ", self.ints(&of), list(values));
        }
        text
    }

    fn form(&mut self, form: Form) {
        match form {
            Form::Sum { sum, literal } => self.sum(&sum, literal),
            Form::SumIf { .. } => unreachable!("only CP-SAT has enforcement"),
            Form::Clause { of, literal } => self.clause(&of, literal),
            Form::Member { x, set: values, literal } => {
                let arguments = vec![self.int(x), set(&values)];
                self.reified("set_in", arguments, literal);
            }
            Form::Parity(of) => {
                let of = self.bools(&of);
                self.call("array_bool_xor", &[of]);
            }
            Form::Maximum { result, of } => match of[..] {
                [x, other] if other == -x => self.call_on("int_abs", &[x, result]),
                _ => {
                    let is_minimum = of[0].is_negated();
                    let turned = |x: Int| if is_minimum { -x } else { x };
                    let of: Vec<_> = of.into_iter().map(turned).collect();
                    let name = if is_minimum { "array_int_minimum" } else { "array_int_maximum" };
                    let arguments = [self.int(turned(result)), self.ints(&of)];
                    self.call(name, &arguments);
                }
            },
            Form::Product { result, factors: [a, b] } => self.call_on("int_times", &[a, b, result]),
            Form::Element { result, index, array } => {
                let is_constant = array.iter().all(|&x| self.export.value(x).is_some());
                let name = if is_constant { "array_int_element" } else { "array_var_int_element" };
                let arguments = [self.int(index + 1), self.ints(&array), self.int(result)];
                self.call(name, &arguments);
            }
            Form::Global(global) => {
                let (name, arguments) = self.global(global);
                self.call(&format!("parsolve_{name}"), &arguments);
            }
        }
    }

    fn sum(&mut self, sum: &Linear, literal: Int) {
        let name = match sum.relation {
            Relation::AtMost => "int_lin_le",
            Relation::Equal => "int_lin_eq",
            Relation::NotEqual => "int_lin_ne",
        };
        let weights = list(sum.terms.iter().map(|term| term.coefficient));
        let of = list(sum.terms.iter().map(|term| self.int(term.x)));
        self.reified(name, vec![weights, of, sum.bound.to_string()], literal);
    }

    fn clause(&mut self, of: &[Int], literal: Int) {
        let (negated, plain): (Vec<Int>, Vec<Int>) = of.iter().partition(|x| x.is_negated());
        let negated: Vec<_> = negated.into_iter().map(|x| !x).collect();
        let is_required = self.export.value(literal) == Some(1);
        let (name, arguments) = if is_required {
            ("bool_clause", [self.bools(&plain), self.bools(&negated)])
        } else if plain.is_empty() {
            ("array_bool_and", [self.bools(&negated), self.bool(!literal)])
        } else {
            ("array_bool_or", [self.bools(of), self.bool(literal)])
        };
        self.call(name, &arguments);
    }

    /// The name and the arguments of a constraint of our MiniZinc library.
    fn global(&mut self, global: Global) -> (&'static str, Vec<String>) {
        match global {
            Global::AllDifferent(of) => ("all_different", vec![self.ints(&of)]),
            Global::Table { of, rows, is_forbidden } => {
                let arguments = [self.ints(&of), list(rows.iter()), (!is_forbidden).to_string()];
                let (name, count) = if is_forbidden { ("table_reif", 3) } else { ("table", 2) };
                (name, arguments[..count].to_vec())
            }
            Global::Automaton { of, automaton } => ("regular", self.regular(&of, &automaton)),
            Global::Inverse([a, b]) => {
                ("inverse", vec![self.ints(&a), "0".into(), self.ints(&b), "0".into()])
            }
            Global::NoOverlap(tasks) => ("no_overlap", self.tasks(&tasks).into()),
            Global::NoOverlap2d([across, up]) => {
                let ([xs, widths, present], [ys, heights, _]) =
                    (self.tasks(&across), self.tasks(&up));
                ("no_overlap_2d", vec![xs, ys, widths, heights, present])
            }
            Global::Cumulative { tasks, demands, capacity } => {
                let amounts = [self.ints(&demands), self.int(capacity)];
                ("cumulative", self.tasks(&tasks).into_iter().chain(amounts).collect())
            }
            Global::Reservoir { times, changes, lowest, highest } => {
                let [lowest, highest] = [lowest, highest].map(|level| level.to_string());
                ("reservoir", vec![self.ints(&times), self.ints(&changes), lowest, highest])
            }
            Global::Circuit { arcs, has_depot } => {
                let tails = list(arcs.iter().map(|arc| arc.tail + 1));
                let heads = list(arcs.iter().map(|arc| arc.head + 1));
                let taken = list(arcs.iter().map(|arc| self.bool(arc.literal)));
                ("arc_circuit", vec![tails, heads, taken, has_depot.to_string()])
            }
        }
    }

    /// States and symbols count from 1, and the state 0 rejects.
    fn regular(&mut self, of: &[Int], automaton: &Automaton) -> Vec<String> {
        let (first, last) = automaton.symbols().unwrap_or_default();
        let width = (last - first + 1) as usize;
        let mut next = vec![0; automaton.states() as usize * width];
        for &(from, symbol, to) in &automaton.transitions {
            next[from as usize * width + (symbol - first) as usize] = to + 1;
        }
        let accepting = automaton.accepting.iter().map(|&state| i64::from(state) + 1).collect();
        let word = list(of.iter().map(|&x| self.int(x - first + 1)));
        let start = (automaton.start + 1).to_string();
        vec![word, width.to_string(), list(next), start, set(&Domain::of(accepting))]
    }

    fn tasks(&mut self, tasks: &[Task]) -> [String; 3] {
        [
            list(tasks.iter().map(|task| self.int(task.start))),
            list(tasks.iter().map(|task| self.int(task.duration))),
            list(tasks.iter().map(|task| self.bool(task.present))),
        ]
    }

    fn reified(&mut self, name: &str, mut arguments: Vec<String>, literal: Int) {
        if self.export.value(literal) == Some(1) {
            return self.call(name, &arguments);
        }
        arguments.push(self.bool(literal));
        self.call(&format!("{name}_reif"), &arguments);
    }

    fn call_on(&mut self, name: &str, ints: &[Int]) {
        let arguments: Vec<_> = ints.iter().map(|&x| self.int(x)).collect();
        self.call(name, &arguments);
    }

    fn call(&mut self, name: &str, arguments: &[String]) {
        _ = writeln!(self.constraints, "constraint {name}({});", arguments.join(","));
    }

    fn ints(&mut self, of: &[Int]) -> String {
        list(of.iter().map(|&x| self.int(x)))
    }

    fn bools(&mut self, of: &[Int]) -> String {
        list(of.iter().map(|&x| self.bool(x)))
    }

    fn int(&mut self, x: Int) -> String {
        if let Some(value) = self.export.value(x) {
            return value.to_string();
        }
        let x = self.export.plain(x);
        self.identifier(x, false)
    }

    fn bool(&mut self, literal: Int) -> String {
        if let Some(value) = self.export.value(literal) {
            return (value == 1).to_string();
        }
        let (x, is_negated) = self.export.boolean(literal);
        let plain = self.identifier(x, true);
        if !is_negated {
            return plain;
        }
        self.identifiers.get(&(!x, true)).cloned().unwrap_or_else(|| {
            let word = self.introduce();
            self.call("bool_not", &[plain, word.clone()]);
            self.declare(!x, true, word, AUXILIARY)
        })
    }

    fn identifier(&mut self, x: Int, is_boolean: bool) -> String {
        self.identifiers.get(&(x, is_boolean)).cloned().unwrap_or_else(|| {
            let word = self.introduce();
            let word = self.declare(x, is_boolean, word, AUXILIARY);
            if let Some(other) = self.identifiers.get(&(x, !is_boolean)).cloned() {
                let pair = if is_boolean { [word.clone(), other] } else { [other, word.clone()] };
                self.call("bool2int", &pair);
            }
            word
        })
    }

    fn introduce(&mut self) -> String {
        self.introduced += 1;
        format!("{INTRODUCED}{}_", self.introduced)
    }

    /// Declares the integer, or a copy if it is no plain variable or has an identifier already.
    fn declare_anew(&mut self, x: Int, is_boolean: bool, word: String, ending: &str) -> String {
        let x = self.export.plain(x);
        let is_taken = [false, true].iter().any(|&kind| self.identifiers.contains_key(&(x, kind)));
        let x = if is_taken { self.export.copy(x) } else { x };
        self.declare(x, is_boolean, word, ending)
    }

    fn declare(&mut self, x: Int, is_boolean: bool, word: String, ending: &str) -> String {
        let kind = if is_boolean { "bool".into() } else { set(&self.export.domain(x)) };
        _ = writeln!(self.declarations, "var {kind}: {word}{ending}");
        self.identifiers.insert((x, is_boolean), word.clone());
        word
    }
}

fn picks(pick: Pick) -> &'static str {
    match pick {
        Pick::InputOrder => "input_order",
        Pick::FirstFail => "first_fail",
        Pick::AntiFirstFail => "anti_first_fail",
        Pick::Smallest => "smallest",
        Pick::Largest => "largest",
        Pick::WeightedDegree => "dom_w_deg",
        Pick::Occurrence => "occurrence",
        Pick::MostConstrained => "most_constrained",
        Pick::MaxRegret => "max_regret",
        Pick::Random => "random_order",
    }
}

fn chooses(choice: Choice) -> &'static str {
    match choice {
        Choice::Auto | Choice::Min => "indomain_min",
        Choice::Max => "indomain_max",
        Choice::Median => "indomain_median",
        Choice::Middle => "indomain_middle",
        Choice::Random => "indomain_random",
        Choice::LowerHalf => "indomain_split",
        Choice::UpperHalf => "indomain_reverse_split",
        Choice::NotMin => "outdomain_min",
        Choice::NotMax => "outdomain_max",
    }
}
