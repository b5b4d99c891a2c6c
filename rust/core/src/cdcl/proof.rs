//! DRAT proofs, from any number of threads.
//!
//! Each worker writes whole lines to a buffer of its own, and appends that to the one proof now and
//! then. A step that unit propagation justifies stays justified among more clauses, so any such
//! interleaving checks, provided that a clause is appended before another worker sees it and that
//! nobody deletes a copy that is not their own.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use crate::run::{WorkerContext, lock};

/// About the size of a block, small enough to be compressed between two looks at the clock.
const BLOCK_BYTES: usize = 64 << 10;
/// With this many blocks not taken yet, the workers wait.
const MAX_BLOCKS: usize = 256;

/// The encoding of a DRAT proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProofFormat {
    Binary,
    Text,
}

impl ProofFormat {
    fn write(self, out: &mut Vec<u8>, deletion: bool, clause: impl Iterator<Item = i32>) {
        if self == Self::Binary {
            out.push(if deletion { b'd' } else { b'a' });
            for literal in clause {
                let mut code = 2 * literal.unsigned_abs() + u32::from(literal < 0);
                while code >= 0x80 {
                    out.push(code as u8 | 0x80);
                    code >>= 7;
                }
                out.push(code as u8);
            }
            out.push(0);
        } else {
            if deletion {
                out.extend_from_slice(b"d ");
            }
            for literal in clause {
                out.extend_from_slice(itoa::Buffer::new().format(literal).as_bytes());
                out.push(b' ');
            }
            out.extend_from_slice(b"0\n");
        }
    }
}

#[derive(Default)]
struct Backlog {
    blocks: VecDeque<Vec<u8>>,
    concluded: bool,
    /// Lines from workers that were still running at the conclusion.
    late: Vec<u8>,
    restarts: u32,
}

/// The part of a proof that has been derived but not yet written out. Whoever asked for the proof
/// must keep taking it while the solver runs.
pub struct Proof {
    format: ProofFormat,
    backlog: Mutex<Backlog>,
    /// Whether the taker can discard all that it has taken, when `restarts` rises.
    pub can_restart: bool,
}

impl Proof {
    pub fn new(format: ProofFormat) -> Self {
        Self { format, backlog: Mutex::default(), can_restart: false }
    }

    /// The next lines, if there are any yet.
    pub fn take(&self) -> Option<Vec<u8>> {
        self.lock().blocks.pop_front()
    }

    /// How often the proof has begun again from nothing.
    pub fn restarts(&self) -> u32 {
        self.lock().restarts
    }

    /// Discards the lines so far, and any that the present tracers still write.
    pub(super) fn restart(&self) {
        let mut backlog = self.lock();
        *backlog = Backlog { restarts: backlog.restarts + 1, ..Backlog::default() };
    }

    /// Ends the proof with the negation of the core, unless it has ended already.
    pub(super) fn conclude(&self, core: &[i32]) {
        self.append(&self.negation(core), true, self.restarts());
    }

    /// Adds the negation of a core, for later steps to rest on.
    pub(super) fn add_negation(&self, core: &[i32]) {
        self.append(&self.negation(core), false, self.restarts());
    }

    /// Lets the proof go on past its conclusion, for another call.
    pub(super) fn reopen(&self) {
        let mut backlog = self.lock();
        backlog.concluded = false;
        let late = std::mem::take(&mut backlog.late);
        backlog.blocks.extend(Some(late).filter(|late| !late.is_empty()));
    }

    pub(super) fn is_backed_up(&self) -> bool {
        self.lock().blocks.len() > MAX_BLOCKS
    }

    fn negation(&self, core: &[i32]) -> Vec<u8> {
        let mut line = Vec::new();
        // Assumptions that negate each other need no proof, and DRAT has no line for a tautology.
        if !core.last().is_some_and(|last| core.contains(&-last)) {
            self.format.write(&mut line, false, core.iter().map(|assumption| -assumption));
        }
        line
    }

    /// The lines count only if the proof has not restarted since it had so many `restarts`.
    fn append(&self, lines: &[u8], concludes: bool, restarts: u32) {
        let mut backlog = self.lock();
        if backlog.restarts != restarts {
            return;
        }
        if backlog.concluded {
            return backlog.late.extend_from_slice(lines);
        }
        backlog.concluded = concludes;
        match backlog.blocks.back_mut() {
            Some(last) if last.len() < BLOCK_BYTES => last.extend_from_slice(lines),
            _ => backlog.blocks.push_back(lines.to_vec()),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Backlog> {
        lock(&self.backlog)
    }
}

/// From a worker's name for a literal to the proof's.
pub(super) type Rename = Arc<dyn Fn(i32) -> i32 + Send + Sync>;

/// One worker's pen. It writes the user's literals.
#[derive(Clone)]
pub(super) struct Tracer {
    proof: Arc<Proof>,
    restarts: u32,
    pub rename: Option<Rename>,
    pub context: Arc<WorkerContext>,
    buffer: Vec<u8>,
    /// Whether another thread takes the proof meanwhile, so that this one can wait for it.
    pub may_wait: bool,
    /// Required clauses are never deleted, because other workers or later calls may rely on them.
    pub keeps_required: bool,
}

impl Tracer {
    pub fn new(proof: Arc<Proof>, context: Arc<WorkerContext>, keeps_required: bool) -> Self {
        let restarts = proof.restarts();
        Self {
            proof,
            restarts,
            rename: None,
            context,
            buffer: Vec::new(),
            may_wait: true,
            keeps_required,
        }
    }

    pub fn add(&mut self, clause: impl Iterator<Item = i32>) {
        self.write(false, clause);
    }

    /// Units and binary clauses stay: they cost a checker little, and they travel between workers
    /// and justify substitutions long after their clause is gone.
    pub fn delete(&mut self, clause: impl ExactSizeIterator<Item = i32>) {
        if clause.len() > 2 {
            self.write(true, clause);
        }
    }

    pub fn refute(&mut self) {
        self.flush();
        self.proof.append(&self.proof.negation(&[]), true, self.restarts);
    }

    pub fn flush(&mut self) {
        if self.buffer.is_empty() {
            return;
        }
        self.proof.append(&self.buffer, false, self.restarts);
        self.buffer.clear();
        while self.may_wait && self.proof.is_backed_up() && !self.context.should_stop() {
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    fn write(&mut self, deletion: bool, clause: impl Iterator<Item = i32>) {
        let clause =
            clause.map(|literal| self.rename.as_ref().map_or(literal, |rename| rename(literal)));
        self.proof.format.write(&mut self.buffer, deletion, clause);
        if self.buffer.len() >= BLOCK_BYTES {
            self.flush();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(format: ProofFormat) -> Vec<u8> {
        let proof = Arc::new(Proof::new(format));
        let mut tracer = Tracer::new(Arc::clone(&proof), Arc::default(), false);
        tracer.add([1, -64].into_iter());
        tracer.delete([-1, 2, 8192].into_iter());
        tracer.refute();
        tracer.add([5].into_iter());
        tracer.flush();
        std::iter::from_fn(|| proof.take()).flatten().collect()
    }

    #[test]
    fn a_restart_silences_the_tracers_from_before_it() {
        let proof = Arc::new(Proof::new(ProofFormat::Text));
        let tracer = || Tracer::new(Arc::clone(&proof), Arc::default(), false);
        let mut earlier = tracer();
        earlier.add([1].into_iter());
        earlier.flush();
        proof.restart();
        earlier.refute();
        let mut later = tracer();
        later.add([2].into_iter());
        later.flush();
        assert_eq!((proof.take(), proof.take()), (Some(b"2 0\n".to_vec()), None));
    }

    #[test]
    fn both_formats_are_as_specified_and_end_with_the_empty_clause() {
        assert_eq!(written(ProofFormat::Text), b"1 -64 0\nd -1 2 8192 0\n0\n");
        assert_eq!(written(ProofFormat::Binary), b"a\x02\x81\x01\0d\x03\x04\x80\x80\x01\0a\0");
    }
}
