//! Makes a variable of two values low if another can always stand in for it.
//!
//! The other *dominates* it if it costs no more and does at least as well in every row. To swap
//! their values from high and low then keeps a solution one. They are never both high if a row
//! forbids that. Nor need they be if the variable does not pay for itself, and the other satisfies
//! by itself each row that the variable helps.

use crate::cp::presolve::row::Row;
use crate::cp::presolve::workspace::{Outcome, Workspace};
use crate::cp::variables::Int;
use crate::lists::Lists;

struct Columns<'a> {
    workspace: &'a Workspace,
    entries: &'a Lists<(u32, i64)>,
    /// For each row, how far its sum can rise from its least, and how far it can pass its side.
    margins: &'a [(i128, i128)],
}

pub fn apply(workspace: &mut Workspace) -> Outcome {
    let entries = &workspace.columns();
    let margin = |row: &Row| {
        let (least, most) = row.range(&workspace.domains);
        (row.upper - least, most - row.upper)
    };
    let margins = &workspace.rows.iter().map(margin).collect::<Vec<_>>();
    let is_plain = |x: u32| {
        let is_guarded = |entry: &(u32, i64)| !workspace.rows[entry.0 as usize].guards.is_empty();
        workspace.is_free(x)
            && workspace.domains[x as usize].is_switch()
            && !entries.of(x).iter().any(is_guarded)
    };
    let mut is_candidate: Vec<_> = (0..workspace.domains.len() as u32).map(is_plain).collect();
    // One bit for some of the rows that each helps, and for some that it burdens.
    let signature = |x: u32| {
        entries.of(x).iter().fold([0_u64; 2], |[helps, burdens], &(number, coefficient)| {
            let (bit, is_two_sided) =
                (1 << (number % 64), workspace.rows[number as usize].has_lower());
            let [a, b] = [coefficient < 0, coefficient > 0]
                .map(|is| if is || is_two_sided { bit } else { 0 });
            [helps | a, burdens | b]
        })
    };
    let signatures: Vec<_> = (0..workspace.domains.len() as u32).map(signature).collect();
    for x in 0..workspace.domains.len() as u32 {
        let needs =
            |entry: &&(u32, i64)| entry.1 < 0 || workspace.rows[entry.0 as usize].has_lower();
        let rows =
            entries.of(x).iter().filter(needs).map(|entry| &workspace.rows[entry.0 as usize]);
        let Some(shortest) =
            rows.min_by_key(|row| row.terms.len()).filter(|_| is_candidate[x as usize])
        else {
            continue;
        };
        let (columns, [helps, burdens], mut work) =
            (Columns { workspace, entries, margins }, signatures[x as usize], 0);
        let is_dominated = shortest.terms.iter().any(|&(other, _)| {
            let may = other != x
                && helps & !signatures[other as usize][0] == 0
                && signatures[other as usize][1] & !burdens == 0;
            work += 1 + if may { entries.of(x).len() + entries.of(other).len() } else { 0 };
            may && is_candidate[other as usize] && columns.can_replace(other, x)
        });
        if is_dominated {
            is_candidate[x as usize] = false;
            let least = workspace.domains[x as usize].min.into();
            workspace.narrow(Int::of(x), least, least)?;
        }
        if !workspace.spend(work / 2) {
            break;
        }
    }
    Ok(())
}

impl Columns<'_> {
    fn can_replace(&self, other: u32, x: u32) -> bool {
        let costs = &self.workspace.costs;
        let (mut excludes, mut is_spare) = (false, costs[x as usize] >= 0);
        let [mut others, mut owns] =
            [other, x].map(|variable| self.entries.of(variable).iter().peekable());
        while let Some(number) =
            [others.peek(), owns.peek()].into_iter().flatten().map(|entry| entry.0).min()
        {
            let [theirs, own] = [&mut others, &mut owns].map(|entries| {
                entries.next_if(|entry| entry.0 == number).map_or(0, |entry| i128::from(entry.1))
            });
            let (is_two_sided, (room, excess)) =
                (self.workspace.rows[number as usize].has_lower(), self.margins[number as usize]);
            if theirs > own || is_two_sided && theirs != own {
                return false;
            }
            excludes |= theirs > 0 && theirs + own > room;
            is_spare &= !is_two_sided && (own >= 0 || -theirs >= excess);
        }
        costs[other as usize] <= costs[x as usize] && (excludes || is_spare)
    }
}
