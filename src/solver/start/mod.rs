//! Each way to get a solved system that paths can start from.

pub(crate) mod sparse;
