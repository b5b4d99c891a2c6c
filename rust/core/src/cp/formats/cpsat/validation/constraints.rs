//! What each kind of constraint must be like.

use rustc_hash::FxHashSet;

use super::{Bounds, Checked, LARGEST, Validator, check_domain, require};
use crate::cp::formats::cpsat::proto::{
    Automaton, Constraint, Cumulative, Element, Expression, Function, Interval, Kind, NoOverlap2d,
    Reservoir, Routes, Table,
};
use crate::cp::formats::cpsat::ranges;

impl Validator<'_> {
    pub(super) fn constraint(&self, constraint: &Constraint) -> Checked {
        self.literals(&constraint.enforcement_literal)?;
        let Some(kind) = &constraint.kind else { return Ok(()) };
        match kind {
            Kind::BoolOr(of)
            | Kind::BoolAnd(of)
            | Kind::BoolXor(of)
            | Kind::AtMostOne(of)
            | Kind::ExactlyOne(of) => self.literals(&of.literals),
            Kind::IntDiv(function) => self.division(function),
            Kind::IntMod(function) => {
                let least = self.expression(self.divisor(function)?)?.0;
                require(least > 0, "its modulus must be positive")
            }
            Kind::IntProd(function) => self.product(function),
            Kind::LinMax(function) => self.operands(function),
            Kind::Linear(sum) => {
                check_domain(&sum.domain).and(self.reach(&sum.vars, &sum.coeffs).map(drop))
            }
            Kind::AllDiff(of) => self.expressions(&of.exprs),
            Kind::Element(element) => self.element(element),
            Kind::Circuit(arcs) => self.arcs(&arcs.tails, &arcs.heads, &arcs.literals),
            Kind::Routes(routes) => self.routes(routes),
            Kind::Table(table) => self.table(table),
            Kind::Automaton(automaton) => self.automaton(automaton),
            Kind::Inverse(inverse) => {
                let (direct, inverse) = (&inverse.f_direct, &inverse.f_inverse);
                require(direct.len() == inverse.len(), "its two lists differ in length")?;
                self.variables(direct).and(self.variables(inverse))
            }
            Kind::Interval(interval) => {
                let is_optional = !constraint.enforcement_literal.is_empty();
                let least = self.interval(interval)?.0;
                require(
                    is_optional || least >= 0,
                    "it is not optional, and its size can be negative",
                )
            }
            Kind::NoOverlap(of) => self.intervals(&of.intervals),
            Kind::NoOverlap2d(rectangles) => self.rectangles(rectangles),
            Kind::Cumulative(cumulative) => self.cumulative(cumulative),
            Kind::Reservoir(reservoir) => self.reservoir(reservoir),
            Kind::Dummy(_) => Err("this kind belongs in no model".into()),
        }
    }

    fn operands(&self, function: &Function) -> Checked {
        self.expressions(function.target.iter().chain(&function.exprs))
    }

    fn targeted(&self, function: &Function) -> Checked {
        require(function.target.is_some(), "it needs a target").and(self.operands(function))
    }

    fn divisor<'f>(&self, function: &'f Function) -> Checked<&'f Expression> {
        let [_, divisor] = &function.exprs[..] else {
            return Err("it needs two operands".into());
        };
        self.targeted(function).map(|()| divisor)
    }

    /// Like CP-SAT, it looks only at the first variable of the divisor.
    fn division(&self, function: &Function) -> Checked {
        let Expression { vars, coeffs, offset } = self.divisor(function)?;
        let can_be_zero = match vars.first().zip(coeffs.first()) {
            None | Some((_, 0)) => *offset == 0,
            Some((&index, coefficient)) => {
                let mut domain = ranges(&self.proto.variables[index as usize].domain);
                let root = -offset / coefficient;
                offset % coefficient == 0 && domain.any(|range| (range.0..=range.1).contains(&root))
            }
        };
        require(!can_be_zero, "its divisor can be 0")
    }

    /// Two factors are refused only if they must overflow, and more as soon as the first ones
    /// could.
    fn product(&self, function: &Function) -> Checked {
        self.targeted(function)?;
        let mut product = 1;
        function.exprs.iter().try_for_each(|factor| {
            let (min, max) = self.expression(factor)?;
            product *= if function.exprs.len() > 2 { max.max(-min) } else { min.max(-max).max(0) };
            require(product < i64::MAX.into(), "the product could reach 2^63 in magnitude")
        })
    }

    fn element(&self, element: &Element) -> Checked {
        self.either(&element.vars, &element.exprs)?;
        let mut parts = element.linear_index.iter().chain(&element.linear_target);
        if !element.vars.is_empty() {
            require(parts.next().is_none(), "it has both variables and expressions")?;
            self.variable(element.index)?;
            let target = self.reach(&[element.target], &[1])?;
            let compare = |&item| (self.reach(&[item], &[1])? - target).check(0).map(drop);
            return element.vars.iter().try_for_each(compare);
        }
        require(!element.exprs.is_empty(), "its array is empty")?;
        self.expressions(parts)?;
        let Some(target) = &element.linear_target else { return Ok(()) };
        let reach = self.reach_of(target)?;
        element.exprs.iter().try_for_each(|item| {
            // CP-SAT counts an item's offset twice if it is negative, and otherwise not at all.
            let offset = i128::from(target.offset.abs()) - 2 * i128::from(item.offset.min(0));
            (self.reach_of(item)? - reach).check(offset).map(drop)
        })
    }

    fn table(&self, Table { vars, values, exprs, .. }: &Table) -> Checked {
        self.either(vars, exprs)?;
        let has_whole_rows = values.len().is_multiple_of(vars.len() + exprs.len());
        require(has_whole_rows, "each row needs a value for each column")
    }

    fn automaton(&self, automaton: &Automaton) -> Checked {
        self.either(&automaton.vars, &automaton.exprs)?;
        let (tails, labels) = (&automaton.transition_tail, &automaton.transition_label);
        let is_whole =
            tails.len() == labels.len() && tails.len() == automaton.transition_head.len();
        require(is_whole, "each transition needs a tail, a head and a label")?;
        let are_small = labels.iter().all(|label| label.unsigned_abs() < i64::MAX as u64);
        require(are_small, "a label is at an end of the range of 64 bits")?;
        let mut seen = FxHashSet::default();
        match tails.iter().zip(labels).find(|&transition| !seen.insert(transition)) {
            Some((state, label)) => Err(format!("state {state} has two transitions for {label}")),
            None => Ok(()),
        }
    }

    fn arcs(&self, tails: &[i32], heads: &[i32], literals: &[i32]) -> Checked {
        let is_whole = tails.len() == heads.len() && tails.len() == literals.len();
        require(is_whole, "each arc needs a tail, a head and a literal")?;
        let mut looped = FxHashSet::default();
        match tails.iter().zip(heads).find(|(tail, head)| tail == head && !looped.insert(*tail)) {
            Some((node, _)) => Err(format!("node {node} has two loops")),
            None => self.literals(literals),
        }
    }

    fn routes(&self, Routes { tails, heads, literals, dimensions, .. }: &Routes) -> Checked {
        self.arcs(tails, heads, literals)?;
        require(tails.iter().zip(heads).all(|arc| arc != (&0, &0)), "the depot has a loop")?;
        let nodes: FxHashSet<_> = tails.iter().chain(heads).collect();
        let is_dense = nodes.iter().all(|node| (0..nodes.len() as i32).contains(node));
        require(is_dense, "its nodes must be numbered from 0, and each needs an arc")?;
        dimensions.iter().try_for_each(|dimension| {
            require(dimension.exprs.len() == nodes.len(), "a dimension needs each node")?;
            self.expressions(&dimension.exprs)
        })
    }

    /// Gives the bounds of its size.
    fn interval(&self, interval: &Interval) -> Checked<Bounds> {
        let Interval { start: Some(start), end: Some(end), size: Some(size) } = interval else {
            return Err("an interval needs a start, a size and an end".into());
        };
        self.affine(start).and(self.affine(end))?;
        let sizes = self.affine(size)?;
        let excess = self.reach_of(start)? + self.reach_of(size)? - self.reach_of(end)?;
        excess.check(i128::from(start.offset + size.offset) - i128::from(end.offset))?;
        Ok(sizes)
    }

    fn interval_at(&self, index: i32) -> Checked<&Interval> {
        let constraint = usize::try_from(index).ok().and_then(|i| self.proto.constraints.get(i));
        match constraint.and_then(|constraint| constraint.kind.as_ref()) {
            Some(Kind::Interval(interval)) => Ok(interval),
            _ => Err(format!("constraint #{index} is no interval")),
        }
    }

    fn intervals(&self, indices: &[i32]) -> Checked {
        indices.iter().try_for_each(|&index| self.interval_at(index).map(drop))
    }

    fn rectangles(&self, NoOverlap2d { x_intervals, y_intervals }: &NoOverlap2d) -> Checked {
        require(x_intervals.len() == y_intervals.len(), "its two lists differ in length")?;
        let longest = |index| self.interval(self.interval_at(index)?).map(|size| size.1);
        let mut area = 0;
        x_intervals.iter().zip(y_intervals).try_for_each(|(&x, &y)| {
            area += (longest(x)? * longest(y)?).max(0);
            require(area < i64::MAX.into(), "the areas could add up to 2^63")
        })
    }

    fn cumulative(&self, Cumulative { capacity, intervals, demands }: &Cumulative) -> Checked {
        require(intervals.len() == demands.len(), "it needs a demand for each interval")?;
        capacity.iter().try_for_each(|capacity| self.affine(capacity).map(drop))?;
        let mut total = 0;
        for demand in demands {
            let (least, most) = self.affine(demand)?;
            require(least >= 0, "a demand can be negative")?;
            total += most;
        }
        require(total < i64::MAX.into(), "the demands could add up to 2^63")?;
        self.intervals(intervals)
    }

    fn reservoir(&self, reservoir: &Reservoir) -> Checked {
        let Reservoir { time_exprs: times, level_changes: changes, active_literals, .. } =
            reservoir;
        let starts_within = (reservoir.min_level..=reservoir.max_level).contains(&0);
        require(starts_within, "its level starts at 0, which is outside its bounds")?;
        require(times.len() == changes.len(), "it needs a change for each time")?;
        let has_literals = [0, times.len()].contains(&active_literals.len());
        require(has_literals, "it needs a literal for each time, or none")?;
        let mut total = 0;
        for (time, change) in times.iter().zip(changes) {
            require(self.magnitude(time)? < LARGEST / 2, "a time could reach 2^61 in magnitude")?;
            total += self.magnitude(change)?;
        }
        require(total < i64::MAX.into(), "the changes could add up to 2^63")?;
        self.literals(active_literals)
    }

    fn magnitude(&self, expression: &Expression) -> Checked<i128> {
        self.expression(expression).map(|(min, max)| max.max(-min))
    }
}
