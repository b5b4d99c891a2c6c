//! What every engine shares: how it is limited, stopped, watched and run in parallel.

mod control;
pub mod distributed;
mod huge_pages;
mod locks;
mod luby;
mod machine;
mod memory;
pub mod options;
mod pool;
mod prefetch;
mod race;
mod random;
mod recorder;
pub mod split;
mod timeline;
mod worker_threads;

pub use control::{Control, MAX_THREADS, Settings, Stop, WorkerContext};
pub(crate) use control::{Dismissal, MAX_COUNTERS};
pub use huge_pages::HugePages;
pub use locks::lock;
pub(crate) use luby::Luby;
pub(crate) use machine::MACHINE_MEMORY;
pub use machine::{default_memory_limit, default_threads};
pub(crate) use memory::{filled, out_of_memory, reserve, within_memory};
pub(crate) use prefetch::prefetch;
pub use race::race;
pub(crate) use race::{Race, prepare};
pub use random::{Random, random_stream};
pub(crate) use random::{below, mixed};
pub use recorder::{LONGEST_SAMPLE, Point, Recorder, Sample, Samples, Trace};
pub(crate) use timeline::Timeline;
pub(crate) use worker_threads::{Mailbox, Message};
