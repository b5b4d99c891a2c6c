//! Running out of memory without aborting the process.

/// The payload with which a search unwinds. The race catches it and goes on without that member.
pub(super) struct OutOfMemory;

#[cold]
pub(crate) fn out_of_memory() -> ! {
    std::panic::resume_unwind(Box::new(OutOfMemory))
}

/// Makes room in one of a search's large vectors, or gives the search up.
#[inline]
pub(crate) fn reserve<T>(vector: &mut Vec<T>, additional: usize) {
    if vector.try_reserve(additional).is_err() {
        out_of_memory();
    }
}
