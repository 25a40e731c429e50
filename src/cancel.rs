//! Ending work early from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Asked now and then, from any thread, whether to give up.
pub(crate) type Cancel<'a> = &'a (dyn Fn() -> bool + Sync);

/// Ends a run early, from any thread. Clones share one state, and a cancelled token stays cancelled.
///
/// ```
/// use monodromy::{Family, SolveOptions, Status};
///
/// let options = SolveOptions::default();
/// let token = options.cancel.clone();
/// token.cancel();
/// let result = Family::parse("variables x  equation x^9 + x = 1")?.solve(&options)?;
/// assert_eq!(result.completeness.status, Status::Incomplete);
/// # Ok::<(), monodromy::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every run that holds this token to return what it has.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`CancelToken::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
