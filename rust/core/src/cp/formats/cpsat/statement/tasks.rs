//! Intervals as tasks.
//!
//! An absent interval says nothing of its start, size and end. A task's times add up even then, and
//! its duration is never negative. So an optional interval may need a duration and an end of its
//! own, which equal the stated ones while it is present.

use super::{Made, Statement};
use crate::cp::constraints::{Constraint, Maximum, Relation};
use crate::cp::formats::cpsat::proto::{Interval, NoOverlap2d};
use crate::cp::variables::{Int, Task, Term};

impl Statement {
    pub(super) fn task(&mut self, interval: &Interval) -> Made<Task> {
        let [start, size, end] = [&interval.start, &interval.size, &interval.end]
            .map(|part| self.optional(part.as_ref()));
        let (start, size, stated_end) = (start?, size?, end?);
        let duration = if self.bounds(size).0 < 0 {
            self.model().define(|result| Maximum { result, of: vec![size, Int::constant(0)] })?
        } else {
            size
        };
        self.equate(duration, size)?;
        let end = self.end_of(start, duration, stated_end)?;
        self.equate(end, stated_end)?;
        Ok(Task { start, duration, end, present: self.all(self.enforcement.clone())? })
    }

    /// An integer that is always the start plus the duration: the stated end, where that will do.
    fn end_of(&mut self, start: Int, duration: Int, stated: Int) -> Made<Int> {
        let term = |x| Term { coefficient: 1, x };
        if duration.variable() == 0 {
            return self.model().sum(vec![term(start)], duration.offset);
        }
        if let Some(&end) = self.ends.get(&(start, duration)) {
            return Ok(end);
        }
        let end = if self.enforcement.is_empty() {
            let terms = [(1, start), (1, duration), (-1, stated)];
            self.require(Constraint::linear(terms, Relation::Equal, 0))?;
            stated
        } else {
            self.model().sum(vec![term(start), term(duration)], 0)?
        };
        self.ends.insert((start, duration), end);
        Ok(end)
    }

    /// The literal that says that all these are true.
    fn all(&mut self, mut literals: Vec<Int>) -> Made<Int> {
        literals.retain(|&literal| literal != Int::TRUE);
        literals.dedup();
        match literals[..] {
            [] => Ok(Int::TRUE),
            [literal] => Ok(literal),
            _ => self.model().truth(Constraint::at_least(literals.len(), literals)),
        }
    }

    pub(super) fn tasks(&self, intervals: &[i32]) -> Vec<Task> {
        intervals.iter().map(|index| self.tasks[index]).collect()
    }

    /// The tasks on each axis. Those of one rectangle get the same presence.
    pub(super) fn axes(&mut self, rectangles: &NoOverlap2d) -> Made<[Vec<Task>; 2]> {
        let mut across = self.tasks(&rectangles.x_intervals);
        let mut up = self.tasks(&rectangles.y_intervals);
        for (x, y) in across.iter_mut().zip(&mut up) {
            x.present = self.all(vec![x.present, y.present])?;
            y.present = x.present;
        }
        Ok([across, up])
    }
}
