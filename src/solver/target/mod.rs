//! From a start to the points where its paths end.

pub(crate) mod classify;
pub(crate) mod dual_space;
pub(crate) mod landing;
pub(crate) mod multiplicity;
pub(crate) mod paths;
mod route;
pub(crate) mod trail;
pub(crate) mod turned_paths;
