//! What each item adds to the program.

use super::builtins::Call;
use super::syntax::{Fault, Names, Parsed, Text, Value, fault};
use super::values::NO_FLOATS;
use super::{Complaint, Output, Program, Unbounded, annotations, sets};
use crate::cp::constraints::{Member, Strength};
use crate::cp::formats::unbounded::PROVISIONAL;
use crate::cp::variables::{Domain, Int};

/// Builds a program from FlatZinc items, one at a time.
#[derive(Default)]
pub struct Builder {
    program: Program,
    pub names: Names,
    /// The variables that MiniZinc did not introduce.
    stated_variables: Vec<Int>,
    /// The variables that are declared without bounds, each with its name and its line.
    declared_unbounded: Vec<(Int, Box<str>, u64)>,
    /// The variables without declared bounds, and those that constraints have added since, whose
    /// domains may rest on theirs.
    unbounded: Vec<u32>,
    /// Whether the provisional domains have been narrowed, to let in a constraint with large
    /// numbers.
    is_narrowed: bool,
    has_goal: bool,
    /// The one on which the item begins that is being read.
    pub line: u64,
}

/// The type of a variable, of a parameter, or of the elements of an array.
pub enum Type {
    Bool,
    Int(Option<Domain>),
    Float,
    /// With its universe.
    Set(Option<Domain>),
}

/// What the annotations of a declaration or of a constraint say.
#[derive(Default)]
pub struct Annotations {
    pub is_output: bool,
    pub dimensions: Option<Vec<(i64, i64)>>,
    pub is_introduced: bool,
    strength: Option<Strength>,
}

/// An item that gives a name to a variable, a parameter or an array.
pub struct Declaration<'a> {
    pub name: &'a str,
    pub kind: Type,
    pub is_variable: bool,
    /// That of an array.
    pub length: Option<i64>,
    pub annotations: Annotations,
    pub given: Option<Value<'a>>,
}

impl Annotations {
    /// Takes note of an annotation, unless it is one that is not known.
    pub fn note(&mut self, name: &str, arguments: &[Value<'_>]) -> Parsed<()> {
        match name {
            "output_var" => self.is_output = true,
            "output_array" => {
                let [Value::List(sets)] = arguments else {
                    return fault("output_array needs a list of index sets");
                };
                let ends = sets.iter().map(|set| set.set().map(|set| (set.min, set.max)));
                (self.is_output, self.dimensions) = (true, Some(ends.collect::<Parsed<_>>()?));
            }
            "var_is_introduced" | "is_defined_var" => self.is_introduced = true,
            "domain" | "domain_propagation" => self.strength = Some(Strength::Domain),
            "bounds" | "bounds_propagation" => self.strength = Some(Strength::Bounds),
            "val" | "value_propagation" => self.strength = Some(Strength::Value),
            _ => {}
        }
        Ok(())
    }
}

impl Builder {
    pub fn item(&mut self, text: &mut Text<'_>, line: u64) -> Parsed<()> {
        self.line = line;
        if self.has_goal {
            return text.unexpected("nothing after the solve item");
        }
        if text.eat_word("constraint") {
            let (name, arguments) = (text.name()?, text.arguments(&self.names)?);
            let annotations = self.annotations(text)?;
            text.expect_end()?;
            self.constraint(name, &arguments, &annotations)
        } else if text.eat_word("solve") {
            self.goal(text)
        } else if text.eat_word("predicate") {
            text.name()?;
            text.skip_arguments()?;
            text.expect_end()
        } else {
            self.declaration(text)
        }
    }

    /// Gives the program, or `None` if the solve item has not come.
    pub fn finish(mut self) -> Option<Program> {
        if !self.has_goal {
            return None;
        }
        let Program { model, outputs, .. } = &mut self.program;
        model.primaries = outputs.iter().flat_map(|output| output.of.iter().copied()).collect();
        (model.secondaries, model.hides_choices) =
            (std::mem::take(&mut self.stated_variables), true);
        self.settle_unbounded();
        Some(self.program)
    }

    fn settle_unbounded(&mut self) {
        if self.unbounded.is_empty() {
            return;
        }
        let (program, variables) = (&mut self.program, std::mem::take(&mut self.unbounded));
        let (unbounded, cut) = Unbounded::settle(&mut program.model, variables, !self.is_narrowed);
        program.unbounded = Some(unbounded);
        let is_cut = |x: Int| cut.binary_search_by_key(&x.variable(), |x| x.variable()).is_ok();
        if let Some((x, name, line)) =
            self.declared_unbounded.iter().find(|declared| is_cut(declared.0))
        {
            let (min, max) = program.model.bounds(*x);
            let cause = format!(
                "{name} has no bounds: none that fit the limit of 10^18 follow from the constraints, so only {min}..{max} is searched"
            );
            program.warnings.insert(0, Complaint { line: *line, cause });
        }
    }

    pub fn constraint(
        &mut self,
        name: &str,
        arguments: &[Value<'_>],
        annotations: &Annotations,
    ) -> Parsed<()> {
        let posted = self.post(name, arguments, annotations.strength);
        posted.map_err(|Fault(cause)| Fault(format!("{name}: {cause}")))
    }

    fn post(
        &mut self,
        name: &str,
        arguments: &[Value<'_>],
        strength: Option<Strength>,
    ) -> Parsed<()> {
        let model = &mut self.program.model;
        let (size, mut call) = (model.size(), Call { model, strength });
        let mut posted = call.post(name, arguments);
        if self.unbounded.is_empty() {
            return posted;
        }
        if posted.is_err() && !std::mem::replace(&mut self.is_narrowed, true) {
            call.model.truncate(size);
            for &variable in &self.unbounded {
                call.model.domains[variable as usize] = Domain::range(-1, 1);
            }
            posted = call.post(name, arguments);
        }
        self.unbounded.extend(size.0 as u32..call.model.size().0 as u32);
        posted
    }

    fn declaration(&mut self, text: &mut Text<'_>) -> Parsed<()> {
        let mut length = None;
        if text.eat_word("array") {
            text.expect("[")?;
            length = Some(text.value(&self.names)?.set()?.max.max(0));
            text.expect("]")?;
            text.expect("of")?;
        }
        let (is_variable, kind) = (text.eat_word("var"), self.kind(text)?);
        text.expect(":")?;
        let (name, annotations) = (text.name()?, self.annotations(text)?);
        let given = if text.eat("=") { Some(text.value(&self.names)?) } else { None };
        text.expect_end()?;
        self.declare(Declaration { name, kind, is_variable, length, annotations, given })
    }

    pub fn declare(&mut self, declaration: Declaration<'_>) -> Parsed<()> {
        let Declaration { name, kind, is_variable, length, annotations, given } = declaration;
        let value = match (&kind, given) {
            // An array with no elements holds nothing of a type that we lack.
            (_, Some(value)) if length == Some(0) => self.assigned(&kind, length, &value),
            (Type::Float, _) if is_variable => fault(NO_FLOATS),
            (Type::Set(universe), given) if is_variable => {
                self.set_variable(universe.as_ref(), length, given, &annotations)
            }
            (Type::Float | Type::Set(_), Some(value)) => value.stored(),
            (_, Some(value)) => self.assigned(&kind, length, &value),
            (_, None) if is_variable && length.is_none() => {
                self.variable(&kind, name, &annotations)
            }
            (_, None) => fault("it needs a value"),
        };
        let value = value.map_err(|Fault(cause)| Fault(format!("{name}: {cause}")))?;
        if annotations.is_output {
            self.show(name, &kind, annotations.dimensions, &value)?;
        }
        if self.names.find(name.as_bytes()).is_some() {
            return fault(format!("{name} is declared twice"));
        }
        self.names.push(name.as_bytes(), value);
        Ok(())
    }

    fn kind(&self, text: &mut Text<'_>) -> Parsed<Type> {
        if matches!(text.peek(), Some(b'0'..=b'9' | b'-' | b'+' | b'{')) {
            return match text.value(&self.names)? {
                Value::Float(_) | Value::List(_) => Ok(Type::Float),
                value => Ok(Type::Int(Some(value.set()?.clone()))),
            };
        }
        if text.eat_word("bool") {
            Ok(Type::Bool)
        } else if text.eat_word("int") {
            Ok(Type::Int(None))
        } else if text.eat_word("float") {
            Ok(Type::Float)
        } else if text.eat_word("set") {
            text.expect("of")?;
            if text.eat_word("int") || text.eat_word("float") {
                return Ok(Type::Set(None));
            }
            Ok(Type::Set(text.value(&self.names)?.set().ok().cloned()))
        } else {
            text.unexpected("a type, 'constraint' or 'solve'")
        }
    }

    fn variable(
        &mut self,
        kind: &Type,
        name: &str,
        annotations: &Annotations,
    ) -> Parsed<Value<'static>> {
        let domain = match kind {
            Type::Int(Some(domain)) => domain.clone(),
            Type::Int(None) if self.is_narrowed => Domain::range(-1, 1),
            Type::Int(None) => Domain::range(-PROVISIONAL, PROVISIONAL),
            _ => Domain::range(0, 1),
        };
        let x = self.program.model.variable(domain)?;
        if matches!(kind, Type::Int(None)) {
            self.declared_unbounded.push((x, name.into(), self.line));
            self.unbounded.push(x.variable());
        }
        self.stated_variables.extend((!annotations.is_introduced).then_some(x));
        Ok(Value::Int(x))
    }

    fn set_variable(
        &mut self,
        universe: Option<&Domain>,
        length: Option<i64>,
        given: Option<Value<'_>>,
        annotations: &Annotations,
    ) -> Parsed<Value<'static>> {
        let model = &mut self.program.model;
        let Some(value) = given else {
            let Some(universe) = universe.filter(|_| length.is_none()) else {
                return fault("it needs a value, or else a finite set of possible members");
            };
            let members = sets::subset_of(universe, model)?;
            let stated = members.iter().filter(|_| !annotations.is_introduced);
            self.stated_variables.extend(stated.map(|member| member.1));
            return Ok(Value::SetVariable(members));
        };
        let all = if length.is_some() { value.sets()? } else { vec![value.members()?] };
        check_length(length, all.len())?;
        if let Some(universe) = universe {
            all.iter().try_for_each(|set| model.add(sets::within(set, universe)))?;
        }
        value.stored()
    }

    /// The type holds for what a name is given, too.
    fn assigned(
        &mut self,
        kind: &Type,
        length: Option<i64>,
        value: &Value<'_>,
    ) -> Parsed<Value<'static>> {
        let alone;
        let all = if length.is_some() {
            &value.ints()?[..]
        } else {
            alone = [value.int()?];
            &alone
        };
        check_length(length, all.len())?;
        if let Type::Int(Some(set)) = kind {
            let model = &mut self.program.model;
            all.iter().try_for_each(|&x| model.add(Member { x, set: set.clone() }.into()))?;
        }
        value.clone().stored()
    }

    fn show(
        &mut self,
        name: &str,
        kind: &Type,
        dimensions: Option<Vec<(i64, i64)>>,
        value: &Value<'_>,
    ) -> Parsed<()> {
        let (of, universes): (_, Option<Vec<_>>) = if let Type::Set(_) = kind {
            let sets = if dimensions.is_some() { value.sets()? } else { vec![value.members()?] };
            let universe = |set: &sets::Members| set.iter().map(|member| member.0).collect();
            let literals = sets.iter().flat_map(|set| set.iter().map(|member| member.1));
            (literals.collect(), Some(sets.iter().map(universe).collect()))
        } else {
            (if dimensions.is_some() { value.ints()?.to_vec() } else { vec![value.int()?] }, None)
        };
        let sizes = dimensions.iter().flatten().map(|(first, last)| (last - first + 1).max(0));
        if sizes.fold(1, i64::saturating_mul)
            != universes.as_ref().map_or(of.len(), Vec::len) as i64
        {
            return fault(format!("{name}: the index sets of its output do not fit its elements"));
        }
        let (name, is_boolean) = (name.to_owned(), matches!(kind, Type::Bool));
        self.program.outputs.push(Output { name, is_boolean, dimensions, of, universes });
        Ok(())
    }

    fn annotations(&self, text: &mut Text<'_>) -> Parsed<Annotations> {
        let mut found = Annotations::default();
        while text.eat("::") {
            if text.peek() == Some(b'"') {
                text.value(&self.names)?;
                continue;
            }
            let name = text.name()?;
            if name == "output_array" {
                found.note(name, &text.arguments(&self.names)?)?;
            } else {
                text.skip_arguments()?;
                found.note(name, &[])?;
            }
        }
        Ok(found)
    }

    fn goal(&mut self, text: &mut Text<'_>) -> Parsed<()> {
        let mut annotations = Vec::new();
        while text.eat("::") {
            annotations.push(text.value(&self.names)?);
        }
        let (maximizes, mut objective) = (text.eat_word("maximize"), None);
        if maximizes || text.eat_word("minimize") {
            objective = Some(text.value(&self.names)?.int()?);
        } else if !text.eat_word("satisfy") {
            return text.unexpected("'satisfy', 'minimize' or 'maximize'");
        }
        self.set_goal(annotations, objective, maximizes)?;
        text.expect_end()
    }

    pub fn set_goal(
        &mut self,
        annotations: Vec<Value<'_>>,
        objective: Option<Int>,
        maximizes: bool,
    ) -> Parsed<()> {
        let (Program { model, warnings, .. }, mut ignored) = (&mut self.program, Vec::new());
        annotations::follow(&Value::List(annotations), model, &mut ignored)?;
        ignored.sort_unstable();
        ignored.dedup();
        let causes = ignored.iter().map(|name| format!("the annotation {name} is ignored"));
        warnings.extend(causes.map(|cause| Complaint { line: self.line, cause }));
        model.objective = objective.map(|x| if maximizes { -x } else { x });
        (self.program.maximizes, self.has_goal) = (maximizes, true);
        Ok(())
    }
}

fn check_length(declared: Option<i64>, length: usize) -> Parsed<()> {
    if declared.is_some_and(|declared| declared != length as i64) {
        return fault(format!("it has {length} elements, which its index set does not fit"));
    }
    Ok(())
}
