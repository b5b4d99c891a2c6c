//! Recognising gates by their clauses.

use crate::cdcl::simplify::parities;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{ClauseList, IndexedClauses, LitMap};
use crate::cnf::{Lit, Var};

/// The longest clauses of an XOR gate. Those of two inputs are found as if-then-else gates.
const MAX_XOR_LEN: usize = 5;

/// What a gate computes of its inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    And,
    Xor,
    /// Of a condition, the value if it is true, and the value if it is false.
    IfThenElse,
}

/// The gates that the clauses define.
#[derive(Default)]
pub(super) struct Gates {
    /// Each gate's operator and output.
    pub heads: Vec<(Operator, Lit)>,
    pub inputs: ClauseList,
}

impl Gates {
    pub fn extract(solver: &Solver) -> Self {
        let mut list = ClauseList::default();
        solver.for_each_open_long_clause(|lits| list.push(lits.iter().copied()));
        let clauses = IndexedClauses::new(list, solver.variables());
        let mut gates = Self::default();
        let mut implied_by = LitMap::filled(solver.variables(), Lit(u32::MAX));
        let mut branches = Default::default();
        for var in solver.open_vars().take_while(|_| !solver.context.should_stop()) {
            for output in var.lits().into_iter().filter(|&lit| clauses.degree(lit) > 0) {
                solver.database.implied_by(output).for_each(|lit| implied_by[lit] = output);
                gates.find_and(output, &clauses, &implied_by);
            }
            gates.find_if_then_else(var.positive(), &clauses, &mut branches);
        }
        gates.find_xor(&clauses);
        gates
    }

    fn push(&mut self, operator: Operator, output: Lit, inputs: impl IntoIterator<Item = Lit>) {
        self.heads.push((operator, output));
        self.inputs.push(inputs);
    }

    /// A clause with the output, all of whose other literals the output makes false.
    fn find_and(&mut self, output: Lit, clauses: &IndexedClauses, implied_by: &LitMap<Lit>) {
        for lits in clauses.with(output) {
            let inputs = lits.iter().filter(|&&lit| lit != output).map(|&lit| !lit);
            if inputs.clone().all(|input| implied_by[input] == output) {
                self.push(Operator::And, output, inputs);
            }
        }
    }

    /// Two ternary clauses can say that the output equals a value under a condition. A gate is two
    /// such pairs with opposite conditions.
    fn find_if_then_else(
        &mut self,
        output: Lit,
        clauses: &IndexedClauses,
        [sets, resets]: &mut [Vec<(Lit, Lit)>; 2],
    ) {
        if [output, !output].iter().any(|&lit| clauses.degree(lit) < 2) {
            return;
        }
        for (branches, pivot) in [(&mut *sets, output), (&mut *resets, !output)] {
            branches.clear();
            for lits in clauses.with(pivot).filter(|lits| lits.len() == 3) {
                let at = lits.iter().position(|&lit| lit == pivot).unwrap_or(0);
                let (a, b) = (lits[(at + 1) % 3], lits[(at + 2) % 3]);
                let value = |lit: Lit| lit.negated_if(pivot == output);
                branches.extend([(!a, value(b)), (!b, value(a))]);
            }
            branches.sort_unstable();
        }
        sets.retain(|branch| resets.binary_search(branch).is_ok());
        sets.dedup_by_key(|&mut (condition, _)| condition);
        for pair in sets.windows(2).filter(|pair| pair[0].0 == !pair[1].0) {
            let ((condition, then), (_, otherwise)) = (pair[0], pair[1]);
            // An exclusive or shows up once for each input as the condition.
            if then != !otherwise || condition < then {
                self.push(Operator::IfThenElse, output, [condition, then, otherwise]);
            }
        }
    }

    /// Each variable of a parity constraint is a function of the others.
    fn find_xor(&mut self, clauses: &IndexedClauses) {
        for parity in parities::find(&clauses.list, 4..=MAX_XOR_LEN, |lit| clauses.degree(lit)) {
            for &output in parity.vars() {
                let inputs = parity.vars().iter().copied().filter(|&var| var != output);
                self.push(Operator::Xor, output.lit(!parity.is_odd), inputs.map(Var::positive));
            }
        }
    }
}
