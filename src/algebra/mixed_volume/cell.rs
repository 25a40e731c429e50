//! A mixed cell with the table of its circuits: a fraction-free simplex tableau of the Cayley configuration.
//!
//! At level k the columns are the points of polytopes 0 to k - 1, of a *cover* (the least multiple of the
//! standard simplex that holds polytope k), of polytope k, and of one standard simplex, the *slice*.
//! Each column is lifted infinitely higher than the next, and the homotopy sinks the cover.
//!
//! Jensen keeps a simplex for each polytope still to come. Here the slice stands for all r of them, and a
//! cell holds r + 1 of its points, which spares their columns and the pivots among them.

use std::ops::Range;

use super::integer::Integer;
use super::polytope::Polytope;

/// The layout of the table while one polytope is brought in.
pub(super) struct Level<'a> {
    polytope: &'a Polytope,
    /// The columns of each earlier polytope, then those of the cover and this polytope together.
    pub groups: Vec<Range<usize>>,
    pub cover: Range<usize>,
    /// Empty once no polytope is left to stand for.
    pub slice: Range<usize>,
    pub rows: usize,
    /// The length of a row, padded with zeros to whole vectors.
    pub stride: usize,
    /// The height of each column, which outweighs their order. Empty where that order is the whole lift.
    pub lifts: Vec<i64>,
}

impl<'a> Level<'a> {
    pub fn new(polytopes: &'a [Polytope], index: usize, dimension: usize) -> Self {
        let mut groups = Vec::new();
        let mut end = 0;
        for (place, polytope) in polytopes[..=index].iter().enumerate() {
            let start = end;
            end += polytope.points.len() + if place == index { dimension + 1 } else { 0 };
            groups.push(start..end);
        }
        let cover = groups[index].start..groups[index].start + dimension + 1;
        let is_sliced = index + 1 < dimension;
        let slice = end..end + if is_sliced { dimension + 1 } else { 0 };
        let (rows, stride) = (dimension + usize::from(is_sliced), slice.end.next_multiple_of(8));
        let mut lifts = Vec::new();
        if !polytopes[index].lifts.is_empty() {
            lifts.resize(stride, 0);
            for (group, polytope) in groups.iter().zip(polytopes) {
                lifts[group.end - polytope.lifts.len()..group.end].copy_from_slice(&polytope.lifts);
            }
        }
        Self { polytope: &polytopes[index], groups, cover, slice, rows, stride, lifts }
    }

    pub fn size(&self) -> usize {
        self.rows * self.stride
    }
}

/// A point that can leave a cell.
#[derive(Clone, Copy)]
pub(super) struct Exit {
    pub row: usize,
    /// Whether it is the end of the row's edge that has no row of its own.
    pub is_partner: bool,
}

/// The circuit of a column has `-volume` there, and elsewhere is nonzero only on the cell's points.
#[derive(Default)]
pub(super) struct Cell<T> {
    pub level: usize,
    pub volume: T,
    /// The column of each row's point: one end of each group's edge, then the cell's points in the slice.
    pub points: Vec<usize>,
    /// The other end of each edge. Its row would be `volume` on the group's columns, less the edge's row.
    pub partners: Vec<usize>,
    /// Row by row, the coefficient of the row's point in each column's circuit.
    pub table: Vec<T>,
    pub is_small: bool,
    /// How many cells may be waiting on the way from the root to this one.
    pub waiting: usize,
}

impl<T: Integer> Cell<T> {
    /// The one cell of level 0.
    pub fn root(level: &Level<'_>) -> Self {
        let size = level.cover.len();
        let entry = |place: usize| T::from_exponent((place / size == place % size).into());
        let table = (0..size * size).map(entry).collect();
        let simplex =
            Self { volume: T::from_exponent(1), points: (0..size).collect(), table, ..Self::default() };
        let mut root = Self::default();
        root.enter(level, &simplex, 0..0, 0..size, size);
        root
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.level, self.is_small, self.waiting) = (other.level, other.is_small, other.waiting);
        self.volume.clone_from(&other.volume);
        self.points.clone_from(&other.points);
        self.partners.clone_from(&other.partners);
        self.table.clone_from(&other.table);
    }

    pub fn widened(&self) -> Cell<T::Wider> {
        let table: Vec<_> = self.table.iter().map(T::widened).collect();
        Cell {
            level: self.level,
            volume: self.volume.widened(),
            points: self.points.clone(),
            partners: self.partners.clone(),
            is_small: T::Wider::all_small(&table),
            table,
            waiting: self.waiting,
        }
    }

    #[inline(always)]
    pub fn row(&self, level: &Level<'_>, row: usize) -> &[T] {
        &self.table[row * level.stride..][..level.stride]
    }

    /// Becomes the cell of the next level that continues `finished`, which holds no point of its cover.
    #[inline(always)]
    pub fn regenerate(&mut self, finished: &Self, levels: &[Level<'_>]) {
        let old = &levels[finished.level];
        self.enter(&levels[finished.level + 1], finished, old.cover.clone(), old.slice.clone(), old.stride);
    }

    /// The two highest of the old cell's points in the slice become the edge in the new cover, and the
    /// highest leaves the slice. The other arguments are the layout of `old`.
    #[inline(always)]
    fn enter(
        &mut self,
        level: &Level<'_>,
        old: &Self,
        cover: Range<usize>,
        slice: Range<usize>,
        stride: usize,
    ) {
        let edges = old.partners.len();
        let degree = T::from_exponent(level.polytope.degree);
        (self.level, self.waiting) = (edges, old.waiting);
        self.volume = old.volume.clone() * degree.clone();

        // Until the table is filled, `points` holds the old row that each new row comes from.
        self.points.clear();
        self.points.extend(0..old.points.len());
        self.points[edges..].sort_unstable_by_key(|&row| old.points[row]);
        let (highest, second) = (self.points[edges], self.points[edges + 1]);
        self.points.truncate(level.rows);
        self.table.clear();
        self.table.resize(level.size(), T::default());
        let old_row = |row: usize| &old.table[row * stride..][..stride];
        for (row, &source) in self.table.chunks_exact_mut(level.stride).zip(&self.points) {
            let scale = if source == highest { T::from_exponent(1) } else { degree.clone() };
            level.add_row(row, old_row(source), scale.clone(), &cover, &slice);
            if source == second {
                level.add_row(row, old_row(highest), scale, &cover, &slice);
                for entry in &mut row[level.groups[edges].clone()] {
                    *entry = entry.clone() - self.volume.clone() * degree.clone();
                }
            }
        }
        self.is_small = T::all_small(&self.table);

        let moved = |column: usize| match column {
            _ if column < cover.start => column,
            _ if column < slice.start => column - cover.len(),
            _ => column - slice.start + level.slice.start,
        };
        self.points.iter_mut().for_each(|point| *point = moved(old.points[*point]));
        self.partners.clear();
        self.partners.extend(old.partners.iter().map(|&column| moved(column)));
        self.points[edges] = old.points[highest] - slice.start + level.cover.start;
        self.partners.push(old.points[second] - slice.start + level.cover.start);
    }

    /// The points whose exchange for `column` gives the cells beyond its wall, each with that cell's volume.
    /// Where several cells meet the wall together, all but one get none, so that the search is a tree.
    #[inline(always)]
    pub fn exits(&self, level: &Level<'_>, column: usize, exits: &mut Vec<(Exit, T)>) {
        exits.clear();
        let mut is_chosen = true;
        let mut consider = |exit: Exit, point: usize, coefficient: T| {
            is_chosen &= coefficient >= T::default() || point < column;
            if coefficient > T::default() {
                exits.push((exit, coefficient));
            }
        };
        let entry = |row: usize| self.table[row * level.stride + column].clone();
        let group = level.groups.partition_point(|group| group.end <= column);
        if group < level.groups.len() {
            consider(Exit { row: group, is_partner: false }, self.points[group], entry(group));
            let coefficient = self.volume.clone() - entry(group);
            consider(Exit { row: group, is_partner: true }, self.partners[group], coefficient);
        } else {
            (group..level.rows)
                .for_each(|row| consider(Exit { row, is_partner: false }, self.points[row], entry(row)));
        }
        if !is_chosen {
            exits.clear();
        }
    }

    /// Takes in `column` in place of `exit`. Returns the number of rows that changed.
    #[inline(always)]
    pub fn exchange(&mut self, level: &Level<'_>, column: usize, exit: Exit) -> usize {
        let (above, rest) = self.table.split_at_mut(exit.row * level.stride);
        let (pivot_row, below) = rest.split_at_mut(level.stride);
        if exit.is_partner {
            self.partners[exit.row] = self.points[exit.row];
            pivot_row.iter_mut().for_each(|entry| *entry = -entry.clone());
            for entry in &mut pivot_row[level.groups[exit.row].clone()] {
                *entry = entry.clone() + self.volume.clone();
            }
            self.is_small &= T::all_small(pivot_row);
        }
        self.points[exit.row] = column;
        let pivot = pivot_row[column].clone();
        let divisor = self.volume.divisor();
        let mut changed = 0;
        for rows in [above, below] {
            for row in rows.chunks_exact_mut(level.stride) {
                let factor = row[column].clone();
                if factor != T::default() || pivot != self.volume {
                    self.is_small &= T::eliminate(row, &pivot, pivot_row, &factor, &divisor);
                    changed += 1;
                }
            }
        }
        self.volume = pivot;
        changed
    }
}

impl Level<'_> {
    /// Adds `scale` times a row of the level before, whose cover and slice are given, to one of this level.
    /// A circuit is affine in its point, so those of the new points follow from those of the slice.
    #[inline(always)]
    fn add_row<T: Integer>(
        &self,
        row: &mut [T],
        old: &[T],
        scale: T,
        cover: &Range<usize>,
        slice: &Range<usize>,
    ) {
        let add = |target: &mut [T], source: &[T], scale: T| {
            for (target, source) in target.iter_mut().zip(source) {
                *target = target.clone() + source.clone() * scale.clone();
            }
        };
        let vertices = &old[slice.clone()];
        add(row, &old[..cover.start], scale.clone());
        add(&mut row[cover.start..], &old[cover.end..slice.start], scale.clone());
        add(&mut row[self.cover.clone()], vertices, scale.clone() * T::from_exponent(self.polytope.degree));
        add(&mut row[self.slice.clone()], vertices, scale.clone());
        for (entry, point) in row[self.cover.end..].iter_mut().zip(&self.polytope.points) {
            let term = |&(vertex, weight): &(usize, u64)| vertices[vertex].clone() * T::from_exponent(weight);
            let sum = point.iter().map(term).fold(T::default(), |sum, term| sum + term);
            *entry = entry.clone() + sum * scale.clone();
        }
    }
}
