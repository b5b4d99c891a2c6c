//! Running out of memory without aborting the process.

/// The payload with which a search unwinds. The race catches it and goes on without that worker.
struct OutOfMemory;

#[cold]
pub(crate) fn out_of_memory() -> ! {
    std::panic::resume_unwind(Box::new(OutOfMemory))
}

/// Runs a search on the calling thread. `None` if it ran out of memory.
pub(crate) fn within_memory<T>(search: impl FnOnce() -> T) -> Option<T> {
    match std::panic::catch_unwind(std::panic::AssertUnwindSafe(search)) {
        Err(panic) if !panic.is::<OutOfMemory>() => std::panic::resume_unwind(panic),
        outcome => outcome.ok(),
    }
}

/// Makes room in one of a search's large vectors, or gives the search up.
#[inline]
pub(crate) fn reserve<T>(vector: &mut Vec<T>, additional: usize) {
    if vector.try_reserve(additional).is_err() {
        out_of_memory();
    }
}

/// A large vector, or else the search is given up.
pub(crate) fn filled<T: Clone>(len: usize, value: T) -> Vec<T> {
    let mut vector = Vec::new();
    reserve(&mut vector, len);
    vector.resize(len, value);
    vector
}
