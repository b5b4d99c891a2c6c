//! The threads of one run.
//!
//! Nothing is kept between runs, so a child made by `fork`, in which no other thread survives, has
//! no dead pool to wait on, and runs in several Python threads never queue behind one another. A
//! thread costs some tens of microseconds to start, which only runs that have proved hard pay.

use rayon::ThreadPoolBuilder;

/// Runs a job on a thread of its own, unless the system refuses one. The thread is a pool by
/// itself: there is nothing to steal, and idle threads of one large pool would spin on each other's
/// queues.
pub(super) fn spawn(index: usize, job: impl FnOnce() + Send + 'static) -> bool {
    let builder = ThreadPoolBuilder::new().num_threads(1);
    let pool = builder.thread_name(move |_| format!("parsolve-{index}")).build();
    pool.map(|pool| pool.spawn(job)).is_ok()
}
