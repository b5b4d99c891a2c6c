//! A test in machine code, which runs on the search's own threads.
#![allow(unsafe_code)]

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use parsolve_core::backtrack::Prefixes;
use parsolve_core::run::split::{Plan, Split, Stream};
use parsolve_core::run::{Control, Stop};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::split::{Limits, Search, Solutions};

/// The end of a search waits so long for the calls that are under way.
const LAST_CALLS: Duration = Duration::from_millis(100);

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
                    // owner is alive. The user vouches that it only reads the prefix, on any thread.
                    let verdict = unsafe {
                        std::mem::transmute::<*const (), unsafe extern "C" fn(*const V, $length) -> $result>(address)(
                            prefix.as_ptr(),
                            prefix.len() as $length,
                        )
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

    fn search<V>(self, domains: Vec<Vec<V>>, mut plan: Plan, limits: Limits) -> PyResult<Search>
    where
        V: Copy + Send + Sync + 'static,
    {
        plan.bytes = domains.len() * (size_of::<V>() + size_of::<u32>());
        let sizes: Arc<[u32]> = domains.iter().map(|domain| domain.len() as u32).collect();
        let (function, domains) = (Arc::new(self), Arc::<[_]>::from(domains));
        let shared = Arc::clone(&function);
        let new_tree = move || {
            let domains = Arc::clone(&domains);
            let value = move |domain: usize, place: usize| domains[domain][place];
            Prefixes::new(Arc::clone(&sizes), value, shared.test())
        };
        let stream = Box::new(Split::new(plan, new_tree));
        Search::new(limits, |_| Box::new(Calling { stream: Some(stream), function }))
    }
}

/// `element` is the prefix's type, and `widths` the bytes of the length and of the result.
#[pyfunction]
#[pyo3(signature = (domains, owner, *, address, element, widths, threshold, counts, limits))]
#[expect(clippy::too_many_arguments, reason = "a Python signature")]
pub fn backtrack_compiled(
    domains: &Bound<'_, PyAny>,
    owner: Py<PyAny>,
    address: usize,
    element: &str,
    widths: (usize, usize),
    threshold: Option<usize>,
    counts: bool,
    limits: Limits,
) -> PyResult<Search> {
    let function = Function { address, widths, _owner: owner, is_retired: false.into() };
    // One call may take any time, and the calling thread must stay free to see Ctrl-C.
    let plan =
        Plan { goal: super::goal(counts), threshold, fuel: None, bytes: 0, starts_here: false };
    match element {
        "int32" => function.search::<i32>(domains.extract()?, plan, limits),
        "int64" => function.search::<i64>(domains.extract()?, plan, limits),
        "float64" => function.search::<f64>(domains.extract()?, plan, limits),
        _ => Err(PyValueError::new_err(format!("a prefix cannot hold {element}"))),
    }
}
