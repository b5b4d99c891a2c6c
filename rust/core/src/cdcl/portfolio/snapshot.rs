//! Simplifying once for all. The *leader* simplifies and publishes the result; the *followers*
//! search meanwhile, and take it over when it suits them. Nobody repeats the work or waits for it.
//!
//! A follower keeps its learned clauses, its facts and its heuristics, as far as their variables
//! remain. They are implied by the original formula and the definitions of added variables, so they
//! hold beside any later form of it.

use std::sync::Arc;

use crate::cdcl::database::Kind;
use crate::cdcl::extension::Extension;
use crate::cdcl::interface::Interface;
use crate::cdcl::numbering::{Image, Names};
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{Arena, ClauseRef, Flag};
use crate::cnf::{Lit, Var};

/// The leader publishes when it has changed about this share of its variables or clauses.
const NEWSWORTHY: f64 = 0.005;

/// The leader's required clauses, in its numbering, and what extends their models.
pub(super) struct Snapshot {
    names: Names,
    /// The variables with a value, the retired ones included.
    fixed: Vec<Lit>,
    clauses: Arena,
    binaries: Vec<[Lit; 2]>,
    extension: Extension,
    assumptions: Vec<Lit>,
    interface: Interface,
}

struct Learned {
    literals: Vec<i32>,
    glue: u16,
    used: u8,
    vivified: bool,
}

impl Solver {
    pub(crate) fn is_follower(&self) -> bool {
        self.port.as_ref().is_some_and(super::Port::follows)
    }

    /// At the settled root. Unless it is `forced`, only if much has changed.
    pub(crate) fn publish(&mut self, forced: bool) {
        let done = &self.statistics;
        let variables = done.eliminated_variables
            + done.substituted_variables
            + done.added_variables
            + done.autarky_variables;
        let clauses = done.subsumed_clauses + done.self_subsumed_clauses + done.blocked_clauses;
        let changes = variables + clauses / 4;
        let Some(port) = self.port.as_mut().filter(|port| port.has_followers()) else { return };
        if !forced && (changes - port.changes_published) as f64 <= NEWSWORTHY * self.active as f64 {
            return;
        }
        port.changes_published = changes;
        let (mut clauses, mut binaries) = (Arena::default(), Vec::new());
        self.for_each_open_clause(|lits| match *lits {
            [first, second] => binaries.push([first, second]),
            _ => _ = clauses.push(lits),
        });
        let snapshot = Snapshot {
            names: self.database.numbering.names(),
            fixed: self.vars().flat_map(Var::lits).filter(|&lit| self.trail.is_true(lit)).collect(),
            clauses,
            binaries,
            extension: self.extension.shared(),
            assumptions: self.assumptions.clone(),
            interface: self.interface.for_follower(),
        };
        self.send();
        if let Some(port) = &self.port {
            port.publish(&Arc::new(snapshot));
        }
    }

    pub(crate) fn should_adopt(&self) -> bool {
        self.port.as_ref().is_some_and(super::Port::has_snapshot)
    }

    /// At the settled root.
    pub(crate) fn adopt(&mut self) {
        let Some(port) = &mut self.port else { return };
        let Some(snapshot) = port.take_snapshot() else { return };
        // The leader may not have had these when it made the snapshot.
        let binaries = std::mem::take(&mut port.recent_binaries);
        self.statistics.adoptions += 1;
        let facts: Vec<_> = self.facts().collect();
        let learned = self.take_learned();

        self.take_over_variables(&snapshot);
        self.extension = snapshot.extension.clone();
        self.database.replace_clauses(&snapshot.clauses);
        let changed: Vec<_> =
            learned.into_iter().filter(|clause| !self.keep_unchanged(clause)).collect();
        self.database.watch_all(self.variables(), &snapshot.binaries);

        let mut lits = Vec::new();
        for fact in facts {
            self.import(&[fact], 1, &mut lits);
        }
        for binary in binaries {
            self.import(&binary, 1, &mut lits);
        }
        for clause in changed {
            self.import(&clause.literals, clause.glue.into(), &mut lits);
            if let Some(proof) = &mut self.database.proof {
                proof.delete(clause.literals.into_iter());
            }
        }
    }

    fn take_learned(&mut self) -> Vec<Learned> {
        let database = &mut self.database;
        database.log_garbage(ClauseRef::FIRST);
        let clauses = database.arena.refs_from(database.volatile_from).map(|c| &database.arena[c]);
        let alive =
            clauses.filter(|clause| clause.has(Flag::Learned) && !clause.has(Flag::Garbage));
        let export = alive.map(|clause| Learned {
            literals: database.numbering.externals(&clause.lits).collect(),
            glue: clause.glue,
            used: clause.used,
            vivified: clause.has(Flag::Vivified),
        });
        export.collect()
    }

    fn take_over_variables(&mut self, snapshot: &Snapshot) {
        let (vars, active) = (self.vars(), self.active);
        let numbering = &mut self.database.numbering;
        let names = snapshot.names.names.values().iter();
        let origins: Vec<_> = names.map(|&name| numbering.internal(name).map(Lit::var)).collect();
        for var in vars {
            if !numbering.is_retired(var) {
                let value = self.trail.values[var.positive()];
                numbering.retire(
                    var,
                    if value == 0 { Image::Unknown } else { Image::Constant(value > 0) },
                );
            }
        }
        numbering.adopt(&snapshot.names);
        self.renumber(&origins, &snapshot.fixed);
        self.phases.note_removed(active.saturating_sub(self.active));
        self.assumptions.clone_from(&snapshot.assumptions);
        self.interface = snapshot.interface.for_follower();
    }

    /// Stores the clause, unwatched, if all its variables are still there and open.
    fn keep_unchanged(&mut self, clause: &Learned) -> bool {
        let open = |&literal| {
            self.database
                .numbering
                .internal(literal)
                .filter(|lit| !self.trail.is_assigned(lit.var()))
        };
        let Some(lits) = clause.literals.iter().map(open).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let reference = self.database.store(&lits, Kind::Learned { glue: clause.glue.into() });
        let stored = &mut self.database.arena[reference];
        stored.used = clause.used;
        stored.set(Flag::Vivified, clause.vivified);
        true
    }
}
