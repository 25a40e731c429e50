//! Newton's method in any number type. Each caller knows its own equations, and how short a step is short enough.

use super::Number;

/// What is to be subtracted from a point.
pub(crate) enum Update<T> {
    Next(Vec<T>),
    /// After this the point is good enough.
    Last(Vec<T>),
    /// The point leads to no root.
    Hopeless,
}

impl<T> Update<T> {
    pub fn new(update: Vec<T>, is_last: bool) -> Self {
        if is_last { Self::Last(update) } else { Self::Next(update) }
    }
}

pub(crate) fn subtract<T: Number>(point: &mut [T], update: &[T]) {
    point.iter_mut().zip(update).for_each(|(value, update)| *value = value.minus(update));
}

/// Takes up to `most` steps, and says whether the point became good enough.
pub(crate) fn iterate<T: Number, E>(
    point: &mut [T],
    most: usize,
    mut update_at: impl FnMut(&[T]) -> Result<Update<T>, E>,
) -> Result<bool, E> {
    for _ in 0..most {
        match update_at(point)? {
            Update::Next(update) => subtract(point, &update),
            Update::Last(update) => {
                subtract(point, &update);
                return Ok(true);
            }
            Update::Hopeless => break,
        }
    }
    Ok(false)
}
