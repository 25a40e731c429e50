//! The first wall that a cell meets as the cover sinks: a ratio test in which the lift is lexicographic,
//! so that no two walls tie. Heights in whole numbers, where there are any, come before that order.

use super::cell::{Cell, Level};
use super::integer::Integer;

/// The columns whose walls may still be first, in order, each with the speed at which it nears.
#[derive(Default)]
pub(super) struct Walls<T> {
    columns: Vec<(usize, T)>,
    count: usize,
    /// For each row with an edge, where it begins in the table and how much higher its point is than the partner.
    rises: Vec<(usize, i64)>,
    /// How many ratios were compared, for the budget.
    pub comparisons: usize,
}

impl<T: Integer> Walls<T> {
    /// The column of the first wall, or `None` if the cell goes off to infinity. It holds a point of the cover.
    #[inline(always)]
    pub fn first(&mut self, cell: &Cell<T>, level: &Level<'_>) -> Option<usize> {
        self.collect(cell, level);
        if self.count == 0 {
            return None;
        }
        if !level.lifts.is_empty() && self.count > 1 {
            self.keep_nearest(cell, level);
        }
        // A column that precedes all points yet to be compared wins, by the negative entry of its own circuit.
        for (row, group) in level.groups.iter().enumerate() {
            let (point, partner) = (cell.points[row], cell.partners[row]);
            if self.is_decided(point.min(partner)) {
                return Some(self.columns[0].0);
            }
            let entries = cell.row(level, row);
            let own = |column: usize| if column < group.end { cell.volume.clone() } else { T::default() };
            if point < partner {
                self.keep_least(|column| entries[column].clone());
            } else {
                self.keep_least(|column| own(column) - entries[column].clone());
            }
            // The coefficients of an edge's ends add up to `own`, and the first ones tied.
            if self.is_decided(point.max(partner)) {
                return Some(self.columns[0].0);
            }
            if self.columns[0].0 < group.end {
                self.keep_least(own);
            }
        }
        let mut passed = 0;
        while let Some(row) = (level.groups.len()..level.rows)
            .filter(|&row| cell.points[row] >= passed)
            .min_by_key(|&row| cell.points[row])
            && !self.is_decided(cell.points[row])
        {
            let entries = cell.row(level, row);
            self.keep_least(|column| entries[column].clone());
            passed = cell.points[row] + 1;
        }
        Some(self.columns[0].0)
    }

    /// Keeps the columns that lie least far below the cell, for their speed.
    #[inline(always)]
    fn keep_nearest(&mut self, cell: &Cell<T>, level: &Level<'_>) {
        let lifts = &level.lifts;
        self.rises.clear();
        let edges = cell.partners.iter().zip(&cell.points).enumerate();
        self.rises.extend(
            edges.map(|(row, (&partner, &point))| (row * level.stride, lifts[point] - lifts[partner])),
        );
        let product = |a: i64, b: i64| i128::from(a) * i128::from(b);
        let (mut least, mut kept, mut group) = ((1, 0), 0, 0);
        for place in 0..self.count {
            let (column, speed) = self.columns[place].clone();
            while level.groups.get(group).is_some_and(|columns| columns.end <= column) {
                group += 1;
            }
            let own = cell.partners.get(group).map_or(0, |&partner| lifts[partner] - lifts[column]);
            let mut depth = product(own, cell.volume.to_i64());
            for &(row, rise) in &self.rises {
                depth += product(rise, cell.table[row + column].to_i64());
            }
            let (this, best) = (depth * least.1, least.0 * i128::from(speed.to_i64()));
            if this < best {
                (least, kept) = ((depth, speed.to_i64().into()), 0);
            }
            self.columns[kept] = (column, speed);
            kept += usize::from(this <= best);
        }
        self.comparisons += self.count * (1 + self.rises.len() / 2);
        self.count = kept;
    }

    #[inline(always)]
    fn is_decided(&self, next_point: usize) -> bool {
        self.count == 1 || self.columns[0].0 < next_point
    }

    /// A wall nears at the sum of its circuit's coefficients on the cover.
    #[inline(always)]
    fn collect(&mut self, cell: &Cell<T>, level: &Level<'_>) {
        if self.columns.len() < level.stride {
            self.columns.resize(level.stride, Default::default());
        }
        let (cover, end) = (&level.cover, level.slice.start);
        let entries = cell.row(level, cell.level);
        let (columns, mut count) = (&mut self.columns[..], 0);
        let mut offer = |range: std::ops::Range<usize>, sign: T, offset: T| {
            for (column, entry) in range.clone().zip(&entries[range]) {
                let speed = sign.clone() * entry.clone() + offset.clone();
                let nears = speed > T::default();
                columns[count] = (column, speed);
                count += usize::from(nears);
            }
        };
        let in_cover = |point: usize| T::from_exponent((point < cover.end).into());
        let partner = in_cover(cell.partners[cell.level]);
        let sign = in_cover(cell.points[cell.level]) - partner.clone();
        let offset = partner * cell.volume.clone();
        if sign == T::default() {
            offer(cover.end..end, sign, offset);
        } else {
            offer(0..cover.start, sign.clone(), T::default());
            offer(cover.clone(), sign.clone(), offset.clone() - cell.volume.clone());
            offer(cover.end..end, sign.clone(), offset);
            offer(level.slice.clone(), sign, T::default());
        }
        self.count = count;
    }

    #[inline(always)]
    fn keep_least(&mut self, coefficient: impl Fn(usize) -> T) {
        let columns = &mut self.columns[..self.count];
        let mut least = (coefficient(columns[0].0), columns[0].1.clone());
        let mut kept = 1;
        for place in 1..columns.len() {
            let (column, speed) = columns[place].clone();
            let value = coefficient(column);
            let (this, best) = (value.clone() * least.1.clone(), least.0.clone() * speed.clone());
            if this < best {
                (least, kept) = ((value, speed.clone()), 0);
            }
            columns[kept] = (column, speed);
            kept += usize::from(this <= best);
        }
        self.comparisons += self.count;
        self.count = kept;
    }
}
