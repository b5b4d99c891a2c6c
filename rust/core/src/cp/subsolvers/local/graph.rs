//! Which variables are functions of others, and in which order the constraints are worked out.

use std::sync::Arc;

use crate::cp::constraints::{Constraint, ConstraintKind, Distinct, Linear, Reified, Relation};
use crate::cp::kernel::{Context, Normal};
use crate::cp::subsolvers::Problem;
use crate::cp::variables::{Int, Term};
use crate::lists::Lists;
use crate::run::out_of_memory;

pub const NONE: u32 = u32::MAX;
const BYTES_PER_INPUT: usize = 96;

/// How a node's violation is kept up to date.
pub enum Kind {
    /// A sum whose terms are the node's inputs, with a running total. It may define a literal, or
    /// its last term.
    Linear { terms: Vec<Term>, relation: Relation, bound: i64, literal: Int },
    /// An all-different, with a running count of each value.
    AllDifferent,
    /// Any other constraint, which is worked out afresh after each change.
    Other(Arc<Constraint>),
}

/// A constraint, with the integers that it reads and those that it defines.
pub struct Node {
    pub kind: Kind,
    /// The integers that the node reads, in the network's terms.
    pub inputs: Vec<Int>,
    pub outputs: Vec<Int>,
    /// A violation of about this size counts as 1.
    pub unit: f64,
}

/// A variable is an input of a node: by this place among its inputs, and so many times in its
/// total.
#[derive(Clone, Copy)]
pub struct Use {
    pub node: u32,
    pub place: u32,
    pub coefficient: i64,
}

/// A model's constraints as nodes, in the order in which local search evaluates them.
pub struct Graph {
    pub problem: Arc<Problem>,
    /// The nodes, with each definition before its uses. The last bounds the objective.
    pub nodes: Vec<Node>,
    pub atoms: Vec<u32>,
    pub bytes: usize,

    // For each variable of the network:
    pub uses: Lists<Use>,
    pub definers: Vec<u32>,
    /// An all-different over atoms that it is in, and whether that is a permutation.
    pub groups: Vec<Option<(u32, bool)>>,
}

impl Graph {
    pub fn new(problem: Arc<Problem>, room: usize) -> Self {
        let (variables, mut nodes, mut bytes) = (problem.root.store.variables(), Vec::new(), 0);
        let mut is_stated = vec![false; variables];
        let stated = problem.stated.primaries.iter().chain(&problem.stated.secondaries);
        stated.for_each(|&x| is_stated[problem.network.view(x).variable() as usize] = true);
        for constraint in &problem.stated.constraints {
            nodes.push(node(&problem, constraint, &is_stated));
            if let Some(Distinct { of, is_equivalent: false }) = constraint.distinct() {
                nodes.push(all_different(&problem, of));
            }
        }
        let mut nodes = in_order(nodes, variables);
        let objective: Vec<_> = problem.objective.into_iter().collect();
        let terms = objective.iter().map(|&x| Term { coefficient: 1, x }).collect();
        let definer = nodes.iter().find(|node| {
            node.outputs.iter().any(|x| objective.iter().any(|y| y.variable() == x.variable()))
        });
        let (kind, unit) = (
            Kind::Linear { terms, relation: Relation::AtMost, bound: 0, literal: Int::TRUE },
            definer.map_or(1.0, |node| node.unit),
        );
        nodes.push(Node { kind, inputs: objective, outputs: Vec::new(), unit });

        let (mut uses, mut definers) = (Vec::new(), vec![NONE; variables]);
        for (definition, node) in nodes.iter().zip(0..) {
            bytes += size_of::<Node>() + BYTES_PER_INPUT * definition.inputs.len();
            if bytes > room {
                out_of_memory();
            }
            definition.outputs.iter().for_each(|x| definers[x.variable() as usize] = node);
            for (x, place) in definition.inputs.iter().zip(0..) {
                let term = if let Kind::Linear { terms, .. } = &definition.kind {
                    terms.get(place as usize)
                } else {
                    None
                };
                let coefficient = term.map_or(0, |term| term.coefficient * x.sign());
                uses.push((x.variable(), Use { node, place, coefficient }));
            }
        }
        let is_atom =
            |&x: &u32| definers[x as usize] == NONE && !problem.root.store.is_fixed(Int::of(x));
        let atoms = (0..variables as u32).filter(is_atom).collect();
        let groups = groups(&problem, &nodes, &definers);
        Self { uses: Lists::new(variables, &uses), problem, nodes, atoms, bytes, definers, groups }
    }
}

fn open(problem: &Problem, ints: &[Int]) -> Vec<Int> {
    ints.iter()
        .map(|&x| problem.network.view(x))
        .filter(|&x| !problem.root.store.is_fixed(x))
        .collect()
}

fn all_different(problem: &Problem, of: &[Int]) -> Node {
    let inputs = problem.network.views.all(of);
    Node { kind: Kind::AllDifferent, inputs, outputs: Vec::new(), unit: 1.0 }
}

/// The constraint's node, with the outputs that it could have. They are among its inputs as yet.
fn node(problem: &Problem, constraint: &Arc<Constraint>, is_stated: &[bool]) -> Node {
    let (inner, literal) = match constraint.as_reified() {
        Some(Reified { literal, constraint }) => (&**constraint, problem.network.view(*literal)),
        None => (&**constraint, Int::TRUE),
    };
    if let Some(Linear { terms, relation, bound, .. }) = inner.as_linear() {
        let terms = problem.network.views.terms(terms);
        return linear(problem, terms, (*relation, *bound), literal, is_stated);
    } else if let Some(Distinct { of, is_equivalent: true }) = constraint.distinct() {
        return all_different(problem, of);
    }
    let (inputs, outputs) =
        (open(problem, &constraint.scope()), open(problem, &constraint.results()));
    Node { kind: Kind::Other(Arc::clone(constraint)), inputs, outputs, unit: 1.0 }
}

fn linear(
    problem: &Problem,
    terms: Vec<Term>,
    (relation, bound): (Relation, i64),
    literal: Int,
    is_stated: &[bool],
) -> Node {
    let store = &problem.root.store;
    let Normal { mut terms, mut bound, is_exact } = Normal::new(terms, bound, store);
    if !is_exact && relation != Relation::AtMost {
        (terms, bound) = (Vec::new(), 1);
    }
    let mut outputs: Vec<_> = (!store.is_fixed(literal)).then_some(literal).into_iter().collect();
    let reach = |term: &Term| term.coefficient * store.max(term.x);
    let is_result = |term: &Term| {
        let is_goal = problem.objective.is_some_and(|x| x.variable() == term.x.variable());
        (is_goal, !is_stated[term.x.variable() as usize], reach(term))
    };
    let widest = (0..terms.len())
        .filter(|&place| terms[place].coefficient == 1)
        .max_by_key(|&place| is_result(&terms[place]));
    if let Some(widest) = widest.filter(|_| relation == Relation::Equal && store.is_true(literal)) {
        let last = terms.len() - 1;
        terms.swap(widest, last);
        let others = terms[..last].iter().map(reach).max().unwrap_or(0);
        let is_goal = is_result(&terms[last]).0;
        if is_goal || last == 1 || (reach(&terms[last]) > 1 && reach(&terms[last]) >= others) {
            outputs.push(terms[last].x);
        }
    }
    let unit = (terms.iter().map(|term| term.coefficient as f64).sum::<f64>() / terms.len() as f64)
        .max(1.0);
    let inputs = terms
        .iter()
        .map(|term| term.x)
        .chain((!store.is_fixed(literal)).then_some(literal))
        .collect();
    Node { kind: Kind::Linear { terms, relation, bound, literal }, inputs, outputs, unit }
}

/// Keeps one definition for each variable, and none that depends on itself. Outputs then leave the
/// inputs.
fn in_order(mut nodes: Vec<Node>, variables: usize) -> Vec<Node> {
    let (mut is_defined, mut counts) = (vec![false; variables], vec![0_u32; variables]);
    for node in &mut nodes {
        node.inputs.iter().for_each(|x| counts[x.variable() as usize] += 1);
        node.outputs.retain(|x| {
            counts[x.variable() as usize] == 1
                && !std::mem::replace(&mut is_defined[x.variable() as usize], true)
        });
        node.inputs.iter().for_each(|x| counts[x.variable() as usize] = 0);
    }
    let mut waits = Vec::new();
    for (node, index) in nodes.iter().zip(0_u32..) {
        node.outputs.iter().for_each(|x| counts[x.variable() as usize] = index + 1);
        let defined = node
            .inputs
            .iter()
            .map(|x| x.variable())
            .filter(|&x| is_defined[x as usize] && counts[x as usize] != index + 1);
        waits.extend(defined.map(|x| (x, index)));
    }
    let mut missing = vec![0_u32; nodes.len()];
    waits.iter().for_each(|wait| missing[wait.1 as usize] += 1);
    let (waiting, mut order) = (Lists::new(variables, &waits), Vec::new());
    let mut ready: Vec<_> = (0..nodes.len()).rev().filter(|&node| missing[node] == 0).collect();
    let mut suspects = (0..nodes.len()).rev();
    loop {
        let released = if let Some(index) = ready.pop() {
            order.push(index);
            nodes[index].outputs.clone()
        } else if let Some(index) = suspects.find(|&node| missing[node] > 0) {
            std::mem::take(&mut nodes[index].outputs)
        } else {
            break;
        };
        for &index in released.iter().flat_map(|x| waiting.of(x.variable())) {
            missing[index as usize] -= 1;
            ready.extend((missing[index as usize] == 0).then_some(index as usize));
        }
    }
    let mut nodes: Vec<_> = nodes.into_iter().map(Some).collect();
    let finish = |(index, mark): (usize, u32)| {
        let mut node = nodes[index].take()?;
        node.outputs.iter().for_each(|x| counts[x.variable() as usize] = mark);
        node.inputs.retain(|x| counts[x.variable() as usize] != mark);
        Some(node)
    };
    order.into_iter().zip((0..u32::MAX).rev()).filter_map(finish).collect()
}

/// A permutation is preferred, and among those the first.
fn groups(problem: &Problem, nodes: &[Node], definers: &[u32]) -> Vec<Option<(u32, bool)>> {
    let (store, mut groups) = (&problem.root.store, vec![None::<(u32, bool)>; definers.len()]);
    for (definition, node) in
        nodes.iter().zip(0..).filter(|pair| matches!(pair.0.kind, Kind::AllDifferent))
    {
        let ends = definition.inputs.iter().map(|&x| (store.min(x), store.max(x)));
        let (min, max) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let is_permutation = max - min < definition.inputs.len() as i64;
        for x in definition.inputs.iter().filter(|x| definers[x.variable() as usize] == NONE) {
            let group = &mut groups[x.variable() as usize];
            if group.is_none_or(|(_, known)| is_permutation && !known) {
                *group = Some((node, is_permutation));
            }
        }
    }
    groups
}
