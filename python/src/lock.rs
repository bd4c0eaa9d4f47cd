//! The lock that lets threads share an engine.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Whoever holds this lock must run no Python code, and must not make or free a Python object,
/// since that can run a finalizer. The holder then never waits for anything, so no deadlock is
/// possible, and waiting for the lock without releasing the interpreter is safe.
pub(crate) struct Lock<T>(Mutex<T>);

impl<T> Lock<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(Mutex::new(value))
    }

    pub(crate) fn hold(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
