//! Following a path near `t = 0`, where it may grow, vanish or become singular.
//!
//! There each coordinate goes like a power of `t`, so its logarithm is nearly linear in `ln t`, and steps in those
//! logarithms can be decades long. A [`Follower`] makes every decision about one path, in doubles. The arithmetic
//! that it orders is done in the lanes, or in wide numbers.

mod follower;
mod hermite;
mod in_lanes;
mod in_wide;
mod lifted;

pub(crate) use follower::Gait;
pub(super) use in_lanes::track;
pub(crate) use in_wide::{WIDTHS, WideEnd, WidePath};
