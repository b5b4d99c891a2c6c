//! Variables that are pairwise different become one `all_different`, which can count their values.
//! It says the same as the disequalities that it replaces.

use crate::cp::constraints::{Constraint, Relation};
use crate::cp::presolve::graph::cover_by_cliques;
use crate::cp::presolve::workspace::{Outcome, Workspace};
use crate::cp::variables::{Int, Term};

const FEWEST_MEMBERS: usize = 5;

#[expect(clippy::unnecessary_wraps, reason = "it is one of the rules")]
pub fn apply(workspace: &mut Workspace) -> Outcome {
    let pairs: Vec<_> = workspace.others.iter().map(|other| pair_of(other, workspace)).collect();
    let (edges, domains) =
        (pairs.iter().flatten().copied().collect::<Vec<_>>(), workspace.domains.clone());
    // With many more values than members, there is nothing to count.
    let is_tight = |clique: &[u32]| {
        let domains = clique.iter().map(|&x| &domains[x as usize]);
        let (min, max) =
            domains.fold((i64::MAX, i64::MIN), |(min, max), x| (min.min(x.min), max.max(x.max)));
        clique.len() >= FEWEST_MEMBERS && max - min < 2 * clique.len() as i64
    };
    let (cliques, is_covered) =
        cover_by_cliques(&edges, is_tight, &mut |work| workspace.spend(work));
    let (mut pairs, mut is_covered) = (pairs.into_iter(), is_covered.into_iter());
    workspace
        .others
        .retain(|_| pairs.next().flatten().is_none() || is_covered.next() == Some(false));
    for clique in cliques {
        workspace.keep(Constraint::all_different(clique.into_iter().map(Int::of).collect()).into());
        workspace.changes += 1;
    }
    Ok(())
}

/// The two variables that the constraint says are different, the lesser first.
fn pair_of(constraint: &Constraint, workspace: &Workspace) -> Option<[u32; 2]> {
    let sum = constraint.as_linear().filter(|sum| sum.relation == Relation::NotEqual)?;
    let signed = |&Term { coefficient, x }: &Term| {
        (coefficient.abs() == 1).then(|| workspace.resolve(if coefficient < 0 { -x } else { x }))
    };
    let [x, y] = <&[Term; 2]>::try_from(&sum.terms[..]).ok()?.each_ref().map(signed);
    let (x, y) = (x?, y?);
    let is_plain =
        x.sign() != y.sign() && x.offset + y.offset == sum.bound && x.variable() != y.variable();
    is_plain.then(|| [x.variable().min(y.variable()), x.variable().max(y.variable())])
}
