use std::sync::{Mutex, MutexGuard, PoisonError};

/// A thread that has unwound, as one does for lack of memory, does not take the lock with it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
