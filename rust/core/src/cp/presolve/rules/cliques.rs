//! Merges at-most-ones, binary clauses among them, into larger cliques.
//!
//! Literals that exclude each other pairwise have at most one true, and that says all that the
//! at-most-ones within them said. So this keeps all solutions.

use crate::cp::presolve::row::{Row, UNBOUNDED};
use crate::cp::presolve::workspace::{Outcome, Workspace};
use crate::cp::variables::Int;
use crate::lists::Lists;

/// The at-most-ones, each with its row, and those of each signed view.
struct Exclusions {
    groups: Vec<(usize, Vec<Int>)>,
    of_view: Lists<u32>,
    /// For each signed view, the last member whose rival it was.
    stamps: Vec<u32>,
    stamp: u32,
    work: usize,
}

impl Exclusions {
    /// The literals that a group other than this one has together with the literal.
    fn rivals(&self, literal: Int, but: usize) -> impl Iterator<Item = Int> {
        let groups = self
            .of_view
            .of(literal.signed_view)
            .iter()
            .filter(move |&&group| group as usize != but);
        let members = groups.flat_map(|&group| &self.groups[group as usize].1);
        members.copied().filter(move |x| x.variable() != literal.variable())
    }

    /// The group, with as many more literals as can be added greedily within so much work.
    fn extend(&mut self, group: usize, most_work: usize) -> Vec<Int> {
        let (mut clique, mut stamps) =
            (self.groups[group].1.clone(), std::mem::take(&mut self.stamps));
        let degree = |x: &Int| self.of_view.of(x.signed_view).len();
        clique.sort_by_key(degree);
        let mut candidates: Vec<_> = self.rivals(clique[0], group).collect();
        self.work += 4 * (clique.len() + candidates.len());
        candidates
            .retain(|x| self.of_view.of(x.signed_view).binary_search(&(group as u32)).is_err());
        candidates.sort_unstable_by_key(|x| (degree(x), x.signed_view));
        candidates.dedup();
        let mut next = 1;
        while !candidates.is_empty() && self.work < most_work {
            clique.extend((next == clique.len()).then(|| candidates[candidates.len() - 1]));
            self.stamp += 1;
            let stamped = self
                .rivals(clique[next], group)
                .map(|rival| stamps[rival.signed_view as usize] = self.stamp);
            self.work += stamped.count() + candidates.len();
            candidates.retain(|candidate| stamps[candidate.signed_view as usize] == self.stamp);
            next += 1;
        }
        self.stamps = stamps;
        clique
    }
}

#[expect(clippy::unnecessary_wraps, reason = "it is one of the rules")]
pub fn apply(workspace: &mut Workspace) -> Outcome {
    let groups = workspace
        .rows
        .iter()
        .enumerate()
        .filter_map(|(at, row)| Some((at, row.at_most_one(&workspace.domains)?)));
    let mut groups: Vec<_> = groups.collect();
    groups.sort_by_key(|group| usize::MAX - group.1.len());
    let entries = (0..)
        .zip(&groups)
        .flat_map(|(number, group)| group.1.iter().map(move |x| (x.signed_view, number)));
    let views = 2 * workspace.domains.len();
    let of_view = Lists::new(views, &entries.collect::<Vec<_>>());
    let mut exclusions = Exclusions { groups, of_view, stamps: vec![0; views], stamp: 0, work: 0 };
    let mut members_within = vec![0; exclusions.groups.len()];
    for group in 0..exclusions.groups.len() {
        let row = &workspace.rows[exclusions.groups[group].0];
        if row.has_lower() || !row.has_upper() {
            continue;
        }
        let clique = exclusions.extend(group, workspace.most_work);
        if clique.len() > 2 {
            let touched = clique
                .iter()
                .flat_map(|x| exclusions.of_view.of(x.signed_view))
                .map(|&at| at as usize);
            for other in touched.clone() {
                members_within[other] += 1;
                let (row, members) =
                    (&mut workspace.rows[exclusions.groups[other].0], &exclusions.groups[other].1);
                if members_within[other] == members.len() && !row.has_lower() && row.has_upper() {
                    row.clear();
                    workspace.changes += u64::from(members.len() < clique.len());
                }
            }
            exclusions.work += 2 * touched.map(|other| members_within[other] = 0).count();
            workspace.rows.push(Row::new(clique.into_iter().map(|x| (1, x)), -UNBOUNDED, 1));
        }
        if !workspace.spend(std::mem::take(&mut exclusions.work)) {
            break;
        }
    }
    // Without a change, no normalisation follows.
    workspace.rows.retain(Row::has_upper);
    workspace.rows.iter_mut().for_each(|row| row.terms.sort_unstable());
    Ok(())
}
