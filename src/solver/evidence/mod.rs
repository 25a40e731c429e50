//! A checked list of solutions, what is known of it, and the status that follows.

pub(crate) mod approach;
pub(crate) mod count;
pub(crate) mod filter;
pub(crate) mod findings;
mod sentences;
pub(crate) mod status;
#[cfg(test)]
mod tests;
