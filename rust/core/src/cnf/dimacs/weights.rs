//! Whether a file with no header may be WCNF that has only soft clauses.
//!
//! Each line of such a file is a weight, a clause and a 0, which also reads as plain CNF. The two
//! readings are told apart by which of them gives a formula that somebody would write.

use crate::cnf::Model;

/// So many lines are no longer an example that somebody has typed.
const MANY_LINES: u64 = 10;

/// How strongly the numbers suggest that the first of each line is a weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weighted {
    No,
    /// The lines have the form, but nothing else points to weights.
    Possibly,
    /// Both readings are natural.
    Plausibly,
    /// Only the reading with weights is natural.
    Probably,
}

#[derive(Debug, Default)]
struct NumberSet {
    members: Model,
    count: u32,
}

impl NumberSet {
    fn insert(&mut self, number: u32) {
        self.members.grow(number);
        if number > 0 && !self.members.is_true(number as i32) {
            self.members.set(number, true);
            self.count += 1;
        }
    }

    fn has_gaps(&self) -> bool {
        self.count < self.members.num_vars()
    }
}

/// The variables that the lines so far use under either reading, and their oddities.
#[derive(Debug, Default)]
pub(super) struct Evidence {
    lines: u64,
    plain_variables: NumberSet,
    weighted_variables: NumberSet,
    /// A first number reaches a later variable of its line, as any weight reaches variable 1.
    is_unsorted: bool,
    /// As a plain clause, a line starts with the empty clause or repeats its first variable.
    has_odd_clause: bool,
    has_empty_soft_clause: bool,
    highest_weight: u32,
    lowest_variable: Option<u32>,
}

impl Evidence {
    /// Takes in the numbers of a line. Returns false if they are not a weight and one clause.
    pub fn take_line(&mut self, weight: i32, rest: &[i32]) -> bool {
        let clause = rest.strip_suffix(&[0]).unwrap_or(rest);
        let Ok(weight) = u32::try_from(weight) else { return false };
        if clause.contains(&0) || (weight == 0 && rest.is_empty()) {
            return false;
        }
        self.lines += 1;
        self.has_empty_soft_clause |= clause.is_empty();
        self.plain_variables.insert(weight);
        self.highest_weight = self.highest_weight.max(weight);
        for variable in clause.iter().map(|literal| literal.unsigned_abs()) {
            self.plain_variables.insert(variable);
            self.weighted_variables.insert(variable);
            self.lowest_variable = Some(self.lowest_variable.unwrap_or(variable).min(variable));
            self.is_unsorted |= weight >= variable;
            self.has_odd_clause |= weight == variable || weight == 0;
        }
        true
    }

    pub fn verdict(&self) -> Weighted {
        let is_odd_as_plain = self.has_odd_clause || self.plain_variables.has_gaps();
        let favours_weights =
            self.lines > 1 && is_odd_as_plain && !self.weighted_variables.has_gaps();
        let stand_apart = self.lines >= MANY_LINES
            && self.lowest_variable.is_some_and(|lowest| lowest > self.highest_weight + 1);
        match (favours_weights, self.has_empty_soft_clause) {
            (true, false) => Weighted::Probably,
            (true, true) | (false, false) if self.is_unsorted || stand_apart => Weighted::Plausibly,
            _ => Weighted::Possibly,
        }
    }
}
