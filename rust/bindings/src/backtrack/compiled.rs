//! A test in machine code, which runs on the search's own threads.
//!
//! No check can show that foreign code is sound, so the user vouches for it, as with any call
//! through `ctypes`. Its address and signature come from `_backtrack/compiled.py` alone, which
//! reads both off one `ctypes` function. No other Rust module can make a `Function` or change one.
#![allow(unsafe_code)]

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use parsolve_core::backtrack::Prefixes;
use parsolve_core::run::split::{Named, Plan, Split, Stream, runner};
use parsolve_core::run::{Control, Stop};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::distributed::DistributedRun;
use crate::split::{Limits, Search, Solutions};

/// The end of a search waits so long for the calls that are under way.
const LAST_CALLS: Duration = Duration::from_millis(100);

type NewTree<T> = Arc<dyn Fn() -> T + Send + Sync>;
type Test<V> = Box<dyn Fn(&[V]) -> Option<bool> + Send>;

struct Function {
    address: usize,
    /// The bytes of its second argument, and of its result.
    widths: (usize, usize),
    /// Keeps the code loaded for as long as a thread may call it.
    _owner: Py<PyAny>,
    is_retired: AtomicBool,
}

/// Once this is dropped the function is not called again, so the user may free what it reads.
struct Calling {
    stream: Option<Box<dyn Stream<Vec<u32>>>>,
    function: Arc<Function>,
}

impl Stream<Vec<u32>> for Calling {
    fn next_solutions(
        &mut self,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Option<Solutions>, Stop> {
        self.stream.as_mut().expect("only a drop takes it").next_solutions(control, watch)
    }
}

impl Drop for Calling {
    fn drop(&mut self) {
        self.function.is_retired.store(true, Relaxed);
        self.stream = None;
        let end = Instant::now() + LAST_CALLS;
        let wait = || {
            while Arc::strong_count(&self.function) > 1 && Instant::now() < end {
                std::thread::sleep(Duration::from_micros(50));
            }
        };
        // A ctypes callback needs the GIL to finish.
        Python::try_attach(|py| py.detach(wait));
    }
}

impl Function {
    fn test<V: 'static>(self: &Arc<Self>) -> Test<V> {
        macro_rules! with {
            ($length:ty, $result:ty) => {{
                let function = Arc::clone(self);
                Box::new(move |prefix: &[V]| {
                    if function.is_retired.load(Relaxed) {
                        return None;
                    }
                    let address = function.address as *const ();
                    // SAFETY: Python has checked that the function declares this signature, and its
                    // owner is alive. The user vouches that it only reads the prefix, on any
                    // thread.
                    let verdict = unsafe {
                        std::mem::transmute::<
                            *const (),
                            unsafe extern "C" fn(*const V, $length) -> $result,
                        >(address)(prefix.as_ptr(), prefix.len() as $length)
                    };
                    Some(verdict != 0)
                })
            }};
        }
        match self.widths {
            (4, 1) => with!(i32, u8),
            (4, 4) => with!(i32, i32),
            (4, _) => with!(i32, i64),
            (_, 1) => with!(i64, u8),
            (_, 4) => with!(i64, i32),
            (_, _) => with!(i64, i64),
        }
    }

    /// What makes its trees, with the bytes of each.
    fn trees<V>(
        self: &Arc<Self>,
        domains: Vec<Vec<V>>,
    ) -> (
        NewTree<impl Named<Step = u32, Solution = Vec<u32>, ConflictSet = ()> + Send + use<V>>,
        usize,
    )
    where
        V: Copy + Send + Sync + 'static,
    {
        let bytes = domains.len() * (size_of::<V>() + size_of::<u32>());
        let sizes: Arc<[u32]> = domains.iter().map(|domain| domain.len() as u32).collect();
        let (function, domains) = (Arc::clone(self), Arc::<[_]>::from(domains));
        let new_tree = move || {
            let domains = Arc::clone(&domains);
            let value = move |domain: usize, place: usize| domains[domain][place];
            Prefixes::new(Arc::clone(&sizes), value, function.test())
        };
        (Arc::new(new_tree), bytes)
    }
}

/// A test with its domains. `element` is the prefix's type.
#[derive(FromPyObject)]
pub struct Compiled<'py> {
    numbers: Bound<'py, PyAny>,
    owner: Py<PyAny>,
    address: usize,
    element: String,
    widths: (usize, usize),
    threshold: Option<usize>,
}

/// Evaluates the body with the function, what makes its trees, and their bytes.
macro_rules! with_trees {
    ($test:ident, |$function:ident, $new_tree:ident, $bytes:ident| $body:expr) => {{
        let Compiled { owner, address, widths, .. } = $test;
        let $function =
            Arc::new(Function { address, widths, _owner: owner, is_retired: false.into() });
        macro_rules! of {
            ($value:ty) => {{
                let ($new_tree, $bytes) = $function.trees::<$value>($test.numbers.extract()?);
                $body
            }};
        }
        match $test.element.as_str() {
            "int32" => of!(i32),
            "int64" => of!(i64),
            "float64" => of!(f64),
            element => Err(PyValueError::new_err(format!("a prefix cannot hold {element}"))),
        }
    }};
}

#[pyfunction]
pub fn backtrack_compiled(test: Compiled<'_>, counts: bool, limits: Limits) -> PyResult<Search> {
    let (goal, threshold) = (super::goal(counts), test.threshold);
    with_trees!(test, |function, new_tree, bytes| {
        // One call may take any time, and the calling thread must stay free to see Ctrl-C.
        let plan = Plan { goal, threshold, fuel: None, bytes, starts_here: false };
        let stream = Box::new(Split::new(plan, move || new_tree()));
        Search::new(limits, |_| Box::new(Calling { stream: Some(stream), function }))
    })
}

#[pyfunction]
pub fn distributed_compiled(
    test: Compiled<'_>,
    counts: bool,
    memory_limit: Option<usize>,
) -> PyResult<DistributedRun> {
    let (goal, threshold) = (super::goal(counts), test.threshold);
    with_trees!(test, |function, new_tree, bytes| {
        Ok(DistributedRun::new(memory_limit, move |_| {
            let new_tree = Arc::clone(&new_tree);
            Ok(Box::new(move |entry| Some(runner(new_tree(), goal, threshold, bytes, entry))))
        }))
    })
}
