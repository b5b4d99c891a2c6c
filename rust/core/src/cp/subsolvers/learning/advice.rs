//! Decisions that the integers make: those that the model suggests, and the splitting of wide
//! variables once every literal has a value. Also the values that decisions prefer.

use super::encoded_model::EncodedModel;
use super::integers::Integers;
use crate::cdcl::TheoryContext;
use crate::cnf::Lit;
use crate::cp::model::{Choice, Pick};
use crate::cp::subsolvers::first_guess;
use crate::cp::variables::Int;

/// A pick by size looks at no more open variables than this.
const WINDOW: usize = 256;
/// An order literal this close below a bound, as a share of the range, shows that trying the bound
/// gains little.
const CREEP: i64 = 1024;
const UNKNOWN: i64 = i64::MIN;

/// Which list of stages the adviser decides from.
#[derive(Clone, Copy)]
pub enum Plan {
    /// What the model suggests to decide first.
    Suggestions,
    /// What is to be split once all literals have a value.
    Splits,
}

/// Integers to decide, with the way to choose among them and their values.
pub struct Stage {
    pub of: Vec<Int>,
    pub pick: Pick,
    pub choice: Choice,
}

/// The state of the decisions that the integers make for the clause learner.
#[derive(Default)]
pub struct Adviser {
    /// The conflict count up to which it follows the model's suggestion.
    pub heeds_until: u64,
    /// For each plan: from a level on, the stage and the place of its first open variable.
    progress: [Vec<(u32, usize, usize)>; 2],
    /// The last split, which the solver is yet to decide.
    wish: Option<Lit>,
    last_split_level: u32,
    /// For each variable, its value in the best solution, if it is the model's.
    guide: Vec<i64>,
    /// The values of the model's variables, if they have been found good without being fixed.
    pub settled: Option<Vec<i64>>,
}

impl Adviser {
    pub fn go_back_to(&mut self, level: u32) {
        for progress in &mut self.progress {
            while progress.pop_if(|mark| mark.0 > level).is_some() {}
        }
    }

    fn guided(&self, x: Int) -> Option<i64> {
        let value = self.guide.get(x.variable() as usize).filter(|&&value| value != UNKNOWN)?;
        Some(x.given(*value))
    }

    pub fn prefer_order_literal(
        &self,
        signed_view: u32,
        from: i64,
        lit: Lit,
        context: &mut TheoryContext<'_>,
    ) {
        if let Some(value) = self.guided(Int { signed_view, offset: 0 }) {
            context.prefer(lit.negated_if(value < from));
        }
    }
}

impl Integers {
    /// From now on decisions lead towards these values of the store's variables.
    pub fn guide(
        &mut self,
        values: impl Iterator<Item = (Int, i64)>,
        context: &mut TheoryContext<'_>,
    ) {
        let (encoded, adviser) = (&*self.encoded, &mut self.adviser);
        adviser.guide.clear();
        adviser.guide.resize(encoded.is_wide.len(), UNKNOWN);
        for (x, value) in values {
            adviser.guide[x.variable() as usize] = x.inverse(value);
        }
        for &(lit, pair) in &encoded.orders {
            if let [Some(end), Some(start)] = pair.map(|x| adviser.guided(x)) {
                context.prefer(lit.negated_if(end > start));
            }
        }
        for &x in &encoded.sinking {
            adviser.guide[x.variable() as usize] = x.sign() * encoded.lows[x.signed_view as usize];
        }
        for (variable, &value) in (0..).zip(&adviser.guide).filter(|pair| *pair.1 != UNKNOWN) {
            for order_literal in self.trail.order_encoding(encoded, 2 * variable).0 {
                context.prefer(order_literal.lit.negated_if(value < order_literal.from));
            }
            for &(listed, lit) in encoded.values.of(variable) {
                context.prefer(lit.negated_if(listed != value));
            }
        }
        context.spend(encoded.clauses.num_vars() as usize / 2);
    }

    pub fn forget_guide(&mut self, context: &mut TheoryContext<'_>) {
        self.adviser.guide.clear();
        context.forget_preferences();
    }

    pub(super) fn advise(&mut self, context: &mut TheoryContext<'_>) -> Option<Lit> {
        if let Some(wish) = self.adviser.wish.take().filter(|&wish| context.value(wish) == 0) {
            return Some(wish);
        }
        (context.conflicts() < self.adviser.heeds_until)
            .then(|| self.choose(Plan::Suggestions, context))
            .flatten()
    }

    /// Adds an order literal for the next decision, unless the bounds are a solution already.
    pub(super) fn split(&mut self, context: &mut TheoryContext<'_>) -> bool {
        self.adviser.settled = None;
        let last = std::mem::replace(&mut self.adviser.last_split_level, context.level());
        // Once tasks are in order, to start each at its earliest is mostly a solution.
        if self.encoded.has_tasks && context.level() != last + 1 {
            let values = self.least_values(context);
            context.spend(self.encoded.bytes / 256);
            if self.encoded.model.is_satisfied_by(&values) {
                self.adviser.settled = Some(values);
                return false;
            }
        }
        self.adviser.wish = self.choose(Plan::Splits, context);
        self.adviser.wish.is_some()
    }

    /// The least values of the model's variables. The objective counts as low when it is good.
    pub fn least_values(&self, context: &TheoryContext<'_>) -> Vec<i64> {
        let EncodedModel { model, views, .. } = &*self.encoded;
        let goal = model.objective.map(|x| self.encoded.view(x).signed_view);
        let value = |&x: &Int| {
            let is_mirrored =
                goal.filter(|goal| goal / 2 == x.variable()).unwrap_or(x.signed_view & !1)
                    != x.signed_view;
            if is_mirrored { -self.min(-x, context) } else { self.min(x, context) }
        };
        views.iter().map(value).collect()
    }

    fn choose(&mut self, plan: Plan, context: &mut TheoryContext<'_>) -> Option<Lit> {
        let (_, mut stage, mut first) =
            self.adviser.progress[plan as usize].last().copied().unwrap_or_default();
        let is_open = |x: &Int| self.min(*x, context) < -self.min(-*x, context);
        let chosen = loop {
            let Some(Stage { of, pick, choice }) = self.encoded.advice[plan as usize].get(stage)
            else {
                break None;
            };
            let Some(skipped) = of[first..].iter().position(is_open) else {
                (stage, first) = (stage + 1, 0);
                continue;
            };
            first += skipped;
            let window = match pick {
                Pick::InputOrder => 1,
                Pick::Smallest | Pick::Largest => 16 * WINDOW,
                _ => WINDOW,
            };
            let open = of[first..].iter().take(4 * window).copied().filter(is_open).take(window);
            let effort = skipped + window.min(of.len() - first);
            break open.min_by_key(|&x| self.rank(x, *pick, context)).map(|x| (x, *choice, effort));
        };
        let progress = &mut self.adviser.progress[plan as usize];
        progress.pop_if(|mark| mark.0 == context.level());
        progress.push((context.level(), stage, first));
        let (x, choice, effort) = chosen?;
        context.spend(effort);
        let literal = self.cut(x, choice, context);
        Some(self.literal(literal, context))
    }

    /// The lowest is picked.
    fn rank(&self, x: Int, pick: Pick, context: &TheoryContext<'_>) -> i64 {
        let (min, max) = (self.min(x, context), -self.min(-x, context));
        let size = || match self.encoded.values.of(x.variable()) {
            values
                if values.len() > 2
                    && values.len() == self.encoded.order_literals.of(x.signed_view).len() + 1 =>
            {
                values.iter().filter(|entry| context.value(entry.1) >= 0).count() as i64
            }
            _ => max - min + 1,
        };
        match pick {
            Pick::Smallest => min,
            Pick::Largest => -max,
            Pick::AntiFirstFail => -size(),
            Pick::FirstFail | Pick::WeightedDegree | Pick::MostConstrained => size(),
            Pick::InputOrder | Pick::Occurrence | Pick::MaxRegret | Pick::Random => 0,
        }
    }

    /// A bound that is open.
    fn cut(&self, x: Int, choice: Choice, context: &TheoryContext<'_>) -> Int {
        let x =
            if matches!(choice, Choice::Max | Choice::UpperHalf | Choice::NotMax) { -x } else { x };
        let (min, max) = (self.min(x, context), -self.min(-x, context));
        let width = max - min;
        let end = |x: Int, min: i64| {
            let order_encoding = self.trail.order_encoding(&self.encoded, x.signed_view);
            let near = order_encoding.reaching(min - x.offset - width / CREEP).first();
            let creeps = width > CREEP
                && near.is_some_and(|order_literal| order_literal.from <= min - x.offset);
            x.at_most(if creeps { min + width / 2 } else { min })
        };
        let guess =
            Some(first_guess(min, max)).filter(|&value| value > min && choice == Choice::Auto);
        match (self.adviser.guided(x).or(guess), choice) {
            (Some(value), _) if (min..max).contains(&value) => x.at_most(value),
            (Some(value), Choice::Auto) if value >= max => end(-x, -max),
            (_, Choice::Auto | Choice::Min | Choice::Max) => end(x, min),
            (_, Choice::NotMin | Choice::NotMax) => x.at_least(min + 1),
            _ => x.at_most(min + width / 2),
        }
    }
}
