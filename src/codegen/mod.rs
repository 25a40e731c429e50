//! From a family to straight-line programs, and from those to native code or to text.

mod clif;
mod homotopy;
mod interpreter;
mod jit;
pub(crate) mod listing;
mod ordering;
mod program;
mod schedule;
mod tape;
mod toric;

pub(crate) use homotopy::{Entry, Homotopy, Layout, Step};
pub(crate) use interpreter::Interpreter;
pub(crate) use jit::{Instructions, MAX_FRAMES, NativeCode, Target};
pub(crate) use ordering::{pattern_of, pivot_order};
pub(crate) use program::{Op, Program};
pub(crate) use schedule::{Schedule, dense_cost};
pub(crate) use tape::Tape;
