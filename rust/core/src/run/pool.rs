//! The threads of one run.
//!
//! Each run starts its own pool and drops it at the end. Nothing is kept between runs, so a child
//! made by `fork`, in which no other thread survives, has no dead pool to wait on, and runs in
//! several Python threads never queue behind one another. A thread costs some tens of microseconds
//! to start, which only runs that have already proved hard pay.

use rayon::{ThreadPool, ThreadPoolBuilder};

/// A pool of `threads`, or of fewer if the system refuses that many.
pub(super) fn start(mut threads: usize) -> Option<ThreadPool> {
    while threads > 0 {
        let builder = ThreadPoolBuilder::new().num_threads(threads);
        if let Ok(pool) = builder.thread_name(|index| format!("parsolve-{index}")).build() {
            return Some(pool);
        }
        threads /= 2;
    }
    None
}
