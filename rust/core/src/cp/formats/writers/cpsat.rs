//! Makes CP-SAT's model. The user's variables come first, in their order, and only they have names.

use rustc_hash::FxHashMap;

use super::Document;
use crate::cp::constraints::{Export, Form, Global, Linear, Relation, Unwritable};
use crate::cp::formats::cpsat::proto::{self, Kind};
use crate::cp::model::{Choice, Pick};
use crate::cp::variables::{Domain, Int, Task};

/// CP-SAT calls a model invalid if one of its sums or products could come near the end of 64 bits.
const LARGEST: i128 = (1 << 62) - 1;

struct Writer<'a> {
    export: Export<'a>,
    model: proto::CpModel,
    /// The index of each plain variable.
    indices: FxHashMap<Int, i32>,
}

pub fn message(document: &Document, export: Export<'_>) -> Result<proto::CpModel, Unwritable> {
    let mut writer =
        Writer { export, model: proto::CpModel::default(), indices: FxHashMap::default() };
    for (x, name) in document.named.iter().flat_map(|named| &named.items) {
        let x = writer.export.plain(*x);
        let x = if writer.indices.contains_key(&x) { writer.export.copy(x) } else { x };
        let index = writer.variable(x);
        writer.model.variables[index as usize].name.clone_from(name);
    }
    writer.steer(document);
    while let Some(form) = writer.export.next_form()? {
        writer.form(form)?;
    }
    let span = |variable: &proto::Variable| {
        let (min, max) = (variable.domain[0], variable.domain[variable.domain.len() - 1]);
        i128::from(max.max(0) - min.min(0))
    };
    check(
        writer.model.variables.iter().map(span).sum::<i128>() / 2,
        "the ranges of all variables together must fit 63 bits",
    )?;
    Ok(writer.model)
}

fn check(size: i128, cause: &'static str) -> Result<(), Unwritable> {
    if size < LARGEST { Ok(()) } else { Err(Unwritable::Numbers(cause)) }
}

fn ends(set: &Domain) -> Vec<i64> {
    set.ranges().flat_map(<[i64; 2]>::from).collect()
}

/// The ends of the ranges between these, out to the ends of 64 bits.
fn complement(ends: &[i64]) -> Vec<i64> {
    let ranges = ends.as_chunks().0.iter();
    let inner = ranges.flat_map(|&[first, last]| [first.saturating_sub(1), last.saturating_add(1)]);
    let all: Vec<_> = [i64::MIN].into_iter().chain(inner).chain([i64::MAX]).collect();
    let is_within = |&&[first, last]: &&[i64; 2]| first < i64::MAX && last > i64::MIN;
    all.as_chunks().0.iter().filter(is_within).flatten().copied().collect()
}

impl Writer<'_> {
    /// Adds the objective, the hints and the phases.
    fn steer(&mut self, document: &Document) {
        if let Some(cost) = document.model.objective {
            let proto::Expression { vars, coeffs, offset } = self.expression(cost);
            let (scaling_factor, shift) = document.units;
            let offset = offset as f64 + shift / scaling_factor;
            let objective = proto::Objective::default();
            self.model.objective =
                Some(proto::Objective { vars, offset, scaling_factor, coeffs, ..objective });
        }
        let mut hints = std::collections::BTreeMap::new();
        for &(x, value) in &document.model.hints {
            let (plain, value) = (Int::of(x.variable()), x.inverse(value));
            if x.variable() != 0 && self.export.domain(plain).contains(value) {
                hints.insert(self.variable(plain), value);
            }
        }
        let (vars, values): (Vec<_>, _) = hints.into_iter().unzip();
        self.model.solution_hint = (!vars.is_empty()).then_some(proto::Hint { vars, values });
        for (of, pick, choice) in document.phases() {
            let strategy = proto::Strategy {
                variables: Vec::new(),
                variable_selection_strategy: number(&proto::VARIABLE_SELECTIONS, selection(pick)),
                domain_reduction_strategy: number(&proto::DOMAIN_REDUCTIONS, reduction(choice)),
                exprs: self.expressions(&of),
            };
            self.model.search_strategy.push(strategy);
        }
    }

    fn form(&mut self, form: Form) -> Result<(), Unwritable> {
        let kind = match form {
            Form::Sum { sum, literal } => {
                let sum = self.sum(&sum);
                self.reified_sum(sum, literal);
                return Ok(());
            }
            Form::SumIf { sum, literals } => {
                let sum = self.sum(&sum);
                self.add(&literals, Kind::Linear(sum));
                return Ok(());
            }
            Form::Member { x, set, literal } => {
                let vars = vec![self.variable(x)];
                self.reified_sum(
                    proto::Linear { vars, coeffs: vec![1], domain: ends(&set) },
                    literal,
                );
                return Ok(());
            }
            Form::Clause { of, literal } => {
                let any = self.literals(&of);
                let literals = any.literals.iter().map(|literal| !literal).collect();
                self.add(&[literal], Kind::BoolOr(any));
                self.add(&[!literal], Kind::BoolAnd(proto::Literals { literals }));
                return Ok(());
            }
            Form::Parity(of) => Kind::BoolXor(self.literals(&of)),
            Form::Maximum { result, of } => Kind::LinMax(self.function(result, &of)),
            Form::Product { result, factors } => {
                check(
                    self.product(factors),
                    "the product of two variables' ranges must fit 62 bits",
                )?;
                Kind::IntProd(self.function(result, &factors))
            }
            Form::Element { result, index, array } => Kind::Element(proto::Element {
                linear_index: Some(self.expression(index)),
                linear_target: Some(self.expression(result)),
                exprs: self.expressions(&array),
                ..proto::Element::default()
            }),
            Form::Global(global) => self.global(global)?,
        };
        self.add(&[], kind);
        Ok(())
    }

    fn global(&mut self, global: Global) -> Result<Kind, Unwritable> {
        Ok(match global {
            Global::AllDifferent(of) => {
                Kind::AllDiff(proto::Expressions { exprs: self.expressions(&of) })
            }
            Global::Table { of, rows, is_forbidden } => Kind::Table(proto::Table {
                vars: Vec::new(),
                values: rows.to_vec(),
                negated: is_forbidden,
                exprs: self.expressions(&of),
            }),
            Global::Automaton { of, automaton } => Kind::Automaton(proto::Automaton {
                starting_state: automaton.start.into(),
                final_states: automaton.accepting.iter().map(|&state| state.into()).collect(),
                transition_tail: automaton.transitions.iter().map(|edge| edge.0.into()).collect(),
                transition_head: automaton.transitions.iter().map(|edge| edge.2.into()).collect(),
                transition_label: automaton.transitions.iter().map(|edge| edge.1).collect(),
                vars: Vec::new(),
                exprs: self.expressions(&of),
            }),
            Global::Inverse(lists) => {
                let [f_direct, f_inverse] =
                    lists.map(|of| of.into_iter().map(|x| self.variable(x)).collect());
                Kind::Inverse(proto::Inverse { f_direct, f_inverse })
            }
            Global::NoOverlap(tasks) => {
                Kind::NoOverlap(proto::NoOverlap { intervals: self.intervals(&tasks) })
            }
            Global::NoOverlap2d([across, up]) => {
                let areas =
                    across.iter().zip(&up).map(|(a, b)| self.product([a.duration, b.duration]));
                check(
                    areas.fold(0, i128::saturating_add),
                    "the areas of the rectangles together must fit 62 bits",
                )?;
                let (x_intervals, y_intervals) = (self.intervals(&across), self.intervals(&up));
                Kind::NoOverlap2d(proto::NoOverlap2d { x_intervals, y_intervals })
            }
            Global::Cumulative { tasks, demands, capacity } => {
                Kind::Cumulative(proto::Cumulative {
                    capacity: Some(self.expression(capacity)),
                    intervals: self.intervals(&tasks),
                    demands: self.expressions(&demands),
                })
            }
            Global::Reservoir { times, changes, lowest, highest } => {
                Kind::Reservoir(proto::Reservoir {
                    min_level: lowest,
                    max_level: highest,
                    time_exprs: self.expressions(&times),
                    active_literals: self.literals(&vec![Int::TRUE; times.len()]).literals,
                    level_changes: self.expressions(&changes),
                })
            }
            Global::Circuit { arcs, has_depot } => {
                let (tails, heads) =
                    arcs.iter().map(|arc| (arc.tail as i32, arc.head as i32)).unzip();
                let literals = arcs.iter().map(|arc| self.literal(arc.literal)).collect();
                if has_depot {
                    Kind::Routes(proto::Routes { tails, heads, literals, ..Default::default() })
                } else {
                    Kind::Circuit(proto::Circuit { tails, heads, literals })
                }
            }
        })
    }

    /// Adds a constraint that binds while the literals are true, unless one of them is false.
    fn add(&mut self, literals: &[Int], kind: Kind) {
        if literals.iter().all(|&x| self.export.value(x) != Some(0)) {
            self.push(literals, kind);
        }
    }

    /// Gives the constraint's index.
    fn push(&mut self, literals: &[Int], kind: Kind) -> i32 {
        let mut literals = literals.to_vec();
        literals.retain(|&x| self.export.value(x) != Some(1));
        let enforcement_literal = self.literals(&literals).literals;
        let constraints = &mut self.model.constraints;
        constraints.push(proto::Constraint {
            name: String::new(),
            enforcement_literal,
            kind: Some(kind),
        });
        constraints.len() as i32 - 1
    }

    fn reified_sum(&mut self, sum: proto::Linear, literal: Int) {
        let opposite = proto::Linear { domain: complement(&sum.domain), ..sum.clone() };
        self.add(&[literal], Kind::Linear(sum));
        self.add(&[!literal], Kind::Linear(opposite));
    }

    fn sum(&mut self, sum: &Linear) -> proto::Linear {
        let domain = match sum.relation {
            Relation::AtMost => vec![i64::MIN, sum.bound],
            Relation::Equal => vec![sum.bound; 2],
            Relation::NotEqual => complement(&[sum.bound; 2]),
        };
        let (vars, coeffs) = sum.terms.iter().map(|t| (self.variable(t.x), t.coefficient)).unzip();
        proto::Linear { vars, coeffs, domain }
    }

    fn intervals(&mut self, tasks: &[Task]) -> Vec<i32> {
        let interval = |task: &Task| {
            let [start, end, size] =
                [task.start, task.end, task.duration].map(|x| Some(self.expression(x)));
            self.push(&[task.present], Kind::Interval(proto::Interval { start, end, size }))
        };
        tasks.iter().map(interval).collect()
    }

    fn product(&self, factors: [Int; 2]) -> i128 {
        factors.iter().map(|&x| i128::from(self.export.magnitude(x))).product()
    }

    fn function(&mut self, result: Int, of: &[Int]) -> proto::Function {
        proto::Function { target: Some(self.expression(result)), exprs: self.expressions(of) }
    }

    fn expressions(&mut self, of: &[Int]) -> Vec<proto::Expression> {
        of.iter().map(|&x| self.expression(x)).collect()
    }

    fn expression(&mut self, x: Int) -> proto::Expression {
        if let Some(offset) = self.export.value(x) {
            return proto::Expression { offset, ..proto::Expression::default() };
        }
        let vars = vec![self.variable(Int::of(x.variable()))];
        proto::Expression { vars, coeffs: vec![x.sign()], offset: x.offset }
    }

    fn literals(&mut self, of: &[Int]) -> proto::Literals {
        proto::Literals { literals: of.iter().map(|&x| self.literal(x)).collect() }
    }

    fn literal(&mut self, literal: Int) -> i32 {
        let (x, is_negated) = self.export.boolean(literal);
        if is_negated { !self.variable(x) } else { self.variable(x) }
    }

    fn variable(&mut self, x: Int) -> i32 {
        let (x, variables) = (self.export.plain(x), &mut self.model.variables);
        *self.indices.entry(x).or_insert_with(|| {
            let domain = ends(&self.export.domain(x));
            variables.push(proto::Variable { name: String::new(), domain });
            variables.len() as i32 - 1
        })
    }
}

fn number(names: &[&str], name: &str) -> i32 {
    names.iter().position(|&known| known == name).expect("CP-SAT has such a strategy") as i32
}

/// The nearest that CP-SAT has, as for `reduction`.
fn selection(pick: Pick) -> &'static str {
    match pick {
        Pick::InputOrder | Pick::Occurrence | Pick::MaxRegret | Pick::Random => "CHOOSE_FIRST",
        Pick::FirstFail | Pick::WeightedDegree | Pick::MostConstrained => "CHOOSE_MIN_DOMAIN_SIZE",
        Pick::AntiFirstFail => "CHOOSE_MAX_DOMAIN_SIZE",
        Pick::Smallest => "CHOOSE_LOWEST_MIN",
        Pick::Largest => "CHOOSE_HIGHEST_MAX",
    }
}

fn reduction(choice: Choice) -> &'static str {
    match choice {
        Choice::Auto | Choice::Min | Choice::NotMax => "SELECT_MIN_VALUE",
        Choice::Max | Choice::NotMin => "SELECT_MAX_VALUE",
        Choice::LowerHalf | Choice::Median | Choice::Middle => "SELECT_LOWER_HALF",
        Choice::UpperHalf => "SELECT_UPPER_HALF",
        Choice::Random => "SELECT_RANDOM_HALF",
    }
}
