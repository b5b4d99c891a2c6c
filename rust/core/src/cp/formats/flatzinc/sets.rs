//! Set variables, as a literal for each value that they may hold, and their built-ins.

use std::sync::Arc;

use super::builtins::Call;
use super::syntax::{Parsed, Value, fault};
use crate::cp::constraints::{Constraint, Element, Member, Relation};
use crate::cp::model::Model;
use crate::cp::variables::{Domain, Int};

/// The values that a set variable, or a set that is compared with one, may hold.
const MOST_MEMBERS: usize = 100_000;

/// The values that a set may hold, in ascending order, each with the literal that says that it does.
pub type Members = Arc<[(i64, Int)]>;

fn values_of(universe: &Domain) -> Parsed<Vec<i64>> {
    let values = universe.ranges().flat_map(|(first, last)| first..=last);
    let values: Vec<_> = values.take(MOST_MEMBERS + 1).collect();
    if values.len() > MOST_MEMBERS {
        return fault(format!("a set may have at most {MOST_MEMBERS} possible members"));
    }
    Ok(values)
}

/// A new variable for a subset of the universe.
pub fn subset_of(universe: &Domain, model: &mut Model) -> Parsed<Members> {
    let member = |value| Ok((value, model.variable(Domain::range(0, 1))?));
    values_of(universe)?.into_iter().map(member).collect()
}

/// That the set holds nothing outside the universe.
pub fn within(set: &Members, universe: &Domain) -> Constraint {
    all(set.iter().filter(|member| !universe.contains(member.0)).map(|member| !member.1).collect())
}

/// The literal that says that the set holds the value.
pub fn holds(set: &Members, value: i64) -> Int {
    set.binary_search_by_key(&value, |member| member.0).map_or(Int::FALSE, |place| set[place].1)
}

impl Value<'_> {
    /// Those of a set variable, or of a constant set.
    pub fn members(&self) -> Parsed<Members> {
        if let Self::SetVariable(members) = self {
            return Ok(Arc::clone(members));
        }
        Ok(values_of(self.set()?)?.into_iter().map(|value| (value, Int::TRUE)).collect())
    }

    /// Those of each set in an array.
    pub fn sets(&self) -> Parsed<Vec<Members>> {
        match self {
            Self::List(all) => all.iter().map(Value::members).collect(),
            Self::Ints(none) if none.is_empty() => Ok(Vec::new()),
            _ => fault("expected an array of sets"),
        }
    }
}

/// For each value that any of the sets may hold, in ascending order, the literal of each.
fn aligned(sets: &[Members]) -> impl DoubleEndedIterator<Item = Vec<Int>> {
    let mut values: Vec<_> =
        sets.iter().flat_map(|set| set.iter().map(|member| member.0)).collect();
    values.sort_unstable();
    values.dedup();
    values.into_iter().map(|value| sets.iter().map(|set| holds(set, value)).collect())
}

fn all(literals: Vec<Int>) -> Constraint {
    Constraint::at_least(literals.len(), literals)
}

fn equal(a: Int, b: Int) -> Constraint {
    Constraint::linear([(1, a), (-1, b)], Relation::Equal, 0)
}

impl Call<'_> {
    pub fn set_builtin(&mut self, name: &str, arguments: &[Value<'_>]) -> Parsed<Constraint> {
        let sets = || arguments.iter().map(Value::members).collect::<Parsed<Vec<_>>>();
        Ok(match (name, arguments) {
            ("set_in", [x, set]) => self.membership(x.int()?, &set.members()?)?,
            ("set_card", [set, count]) => {
                let (set, count) = (set.members()?, count.int()?);
                let terms = set.iter().map(|member| (1, member.1));
                Constraint::linear(terms.chain([(-1, count)]), Relation::Equal, 0)
            }
            // A constant that only confines the other may be of any size.
            ("set_subset", [set, Value::Set(universe)])
            | ("set_superset", [Value::Set(universe), set]) => within(&set.members()?, universe),
            ("set_subset", [_, _]) => {
                self.each(&sets()?, |_, of| Ok(Constraint::at_most(of[0], of[1])))?
            }
            ("set_superset", [_, _]) => {
                self.each(&sets()?, |_, of| Ok(Constraint::at_most(of[1], of[0])))?
            }
            ("set_eq", [_, _]) => self.each(&sets()?, |_, of| Ok(equal(of[0], of[1])))?,
            ("set_ne", [_, _]) => {
                let same = self.set_builtin("set_eq", arguments)?;
                all(vec![!self.model.truth(same)?])
            }
            ("set_le" | "set_lt", [_, _]) => self.precedes(&sets()?, name == "set_lt")?,
            ("set_union" | "set_intersect" | "set_diff" | "set_symdiff", [_, _, _]) => {
                self.each(&sets()?, |model, of| {
                    let is_member = model.truth(match name {
                        "set_union" => Constraint::at_least(1, [of[0], of[1]]),
                        "set_intersect" => all(vec![of[0], of[1]]),
                        "set_diff" => all(vec![of[0], !of[1]]),
                        _ => equal(of[0], !of[1]),
                    })?;
                    Ok(equal(is_member, of[2]))
                })?
            }
            ("array_set_element" | "array_var_set_element", [index, array, result]) => {
                let (index, mut sets) = (index.int()? - 1, array.sets()?);
                let places = Member { x: index, set: Domain::range(0, sets.len() as i64 - 1) };
                sets.insert(0, result.members()?);
                let is_chosen = self.each(&sets, |_, of| {
                    Ok(Element { result: of[0], index, array: of[1..].into() }.into())
                })?;
                all(vec![self.model.truth(places.into())?, self.model.truth(is_chosen)?])
            }
            _ => self.global(name, arguments)?,
        })
    }

    /// That the constraint holds for the literals of each value.
    fn each(
        &mut self,
        sets: &[Members],
        constraint: impl Fn(&mut Model, &[Int]) -> Parsed<Constraint>,
    ) -> Parsed<Constraint> {
        let truth = |literals: Vec<Int>| {
            let constraint = constraint(self.model, &literals)?;
            Ok(self.model.truth(constraint)?)
        };
        aligned(sets).map(truth).collect::<Parsed<_>>().map(all)
    }

    fn membership(&mut self, x: Int, set: &Members) -> Parsed<Constraint> {
        let (min, max) = self.model.bounds(x);
        if min == max {
            return Ok(all(vec![holds(set, min)]));
        }
        let universe = Domain::of(set.iter().map(|member| member.0).collect());
        let mut parts = vec![self.model.truth(Member { x, set: universe }.into())?];
        for &(value, is_held) in set.iter().filter(|member| (min..=max).contains(&member.0)) {
            let is_taken = self.model.truth(equal(x, Int::constant(value)))?;
            parts.push(self.model.truth(Constraint::at_most(is_taken, is_held))?);
        }
        Ok(all(parts))
    }

    /// Two sets are ordered as the ascending lists of their members are. So the least value that
    /// only one of them holds decides: that one comes first, unless the other has ended.
    fn precedes(&mut self, sets: &[Members], is_strict: bool) -> Parsed<Constraint> {
        // For the values after the one in question.
        let (mut precedes, mut goes_on) = (Int::constant((!is_strict).into()), [Int::FALSE; 2]);
        for literals in aligned(sets).rev() {
            let [first, second] = [literals[0], literals[1]];
            let cases = [
                [!first, !second, precedes],
                [first, second, precedes],
                [first, !second, goes_on[1]],
                [!first, second, !goes_on[0]],
            ];
            let cases = cases.map(|case| self.model.truth(all(case.into())));
            let cases = cases.into_iter().collect::<Result<Vec<_>, _>>()?;
            precedes = self.model.truth(Constraint::at_least(1, cases))?;
            for (later, literal) in goes_on.iter_mut().zip(literals) {
                *later = self.model.truth(Constraint::at_least(1, [*later, literal]))?;
            }
        }
        Ok(all(vec![precedes]))
    }
}
