//! What one run is asked, what it shares between its stages, and what it answers.

pub(crate) mod context;
pub(crate) mod doubt;
pub(crate) mod evidence;
pub(crate) mod fate;
pub(crate) mod options;
pub(crate) mod progress;
pub(crate) mod result;
pub(crate) mod stage;
