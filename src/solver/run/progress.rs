//! How far a run has come.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

/// What [`SolveOptions::on_progress`](crate::SolveOptions::on_progress) is told.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being done, in a few words. The wording may change.
    pub stage: &'a str,
    /// The solutions that this stage has found.
    pub found: usize,
    /// The number that it looks for, if that is known.
    pub goal: Option<usize>,
    /// The paths that the whole run has begun.
    pub paths: u64,
}

type Callback = dyn Fn(&Progress<'_>) + Send + Sync;

/// The assertion keeps options, and the solved families that hold them, usable across `catch_unwind`.
#[derive(Clone)]
pub(crate) struct Observer(Arc<AssertUnwindSafe<Box<Callback>>>);

impl Observer {
    pub fn new(callback: impl Fn(&Progress<'_>) + Send + Sync + 'static) -> Self {
        Self(Arc::new(AssertUnwindSafe(Box::new(callback))))
    }

    pub fn tell(&self, progress: &Progress<'_>) {
        (self.0.0)(progress);
    }
}

impl fmt::Debug for Observer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Observer")
    }
}
