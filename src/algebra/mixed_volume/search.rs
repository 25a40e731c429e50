//! The depth-first walk over the tree of mixed cells, whose subtrees are shared out among threads.

use std::sync::Mutex;

use rayon::Scope;

use super::cell::{Cell, Exit, Level};
use super::integer::Integer;
use super::polytope::Polytope;
use super::wall::Walls;
use super::{Meter, MixedCell};

/// The work after which a walk reports to the meter and offers a subtree to other threads.
const SHIFT: u64 = 300_000;
/// The most table entries that one walk may hold.
const MEMORY: usize = 1 << 26;

struct Search<'a> {
    levels: Vec<Level<'a>>,
    meter: &'a Meter<'a>,
    /// `None` once any walk has given up.
    total: Mutex<Option<Found>>,
}

#[derive(Default)]
pub(super) struct Found {
    pub volume: u128,
    /// Kept only if the polytopes are lifted. Edges are positions among the polytopes' points.
    pub cells: Vec<MixedCell>,
}

/// The mixed volume of `polytopes` and as many standard simplices as bring their number to `dimension`.
pub(super) fn explore(polytopes: &[Polytope], dimension: usize, meter: &Meter<'_>) -> Option<Found> {
    let last = Level::new(polytopes, polytopes.len() - 1, dimension);
    if last.size() > MEMORY / 8 {
        return None;
    }
    meter.spend(last.size() as u64)?;
    let levels = (0..polytopes.len()).map(|index| Level::new(polytopes, index, dimension)).collect();
    let search = Search { levels, meter, total: Mutex::new(Some(Found::default())) };
    let degree = polytopes.iter().map(|polytope| polytope.degree).max()?;
    rayon::in_place_scope(|scope| search.start::<i32>(degree, scope));
    search.total.into_inner().ok()?
}

impl Search<'_> {
    fn start<'s, T: Integer>(&'s self, degree: u64, scope: &Scope<'s>) {
        if T::admits_degree(degree) {
            self.explore(Cell::<T>::root(&self.levels[0]), scope);
        } else {
            self.start::<T::Wider>(degree, scope);
        }
    }

    fn explore<'s, T: Integer>(&'s self, cell: Cell<T>, scope: &Scope<'s>) {
        let is_wanted = || self.total.lock().is_ok_and(|total| total.is_some());
        let mut walk = Walk { pending: vec![cell], ..Walk::default() };
        while !walk.pending.is_empty() && is_wanted() {
            let volume = walk.shift_on_this_processor(&self.levels);
            let volume = self.meter.spend(std::mem::take(&mut walk.work)).and(volume);
            if let Ok(mut total) = self.total.lock() {
                *total = total.take().zip(volume).and_then(|(mut total, volume)| {
                    total.cells.append(&mut walk.cells);
                    let volume = total.volume.checked_add(volume)?;
                    (volume <= self.meter.most_volume).then_some(Found { volume, ..total })
                });
            }
            for cell in walk.outgrown.drain(..) {
                self.explore(cell.widened(), scope);
            }
            if walk.pending.len() > 1 {
                let oldest = walk.pending.remove(0);
                scope.spawn(move |scope| self.explore(oldest, scope));
            }
        }
    }
}

#[derive(Default)]
struct Walk<T> {
    pending: Vec<Cell<T>>,
    /// Cells that need a wider type.
    outgrown: Vec<Cell<T>>,
    /// Buffers to use again.
    spare: Vec<Cell<T>>,
    walls: Walls<T>,
    exits: Vec<(Exit, T)>,
    cells: Vec<MixedCell>,
    work: u64,
}

impl<T: Integer> Walk<T> {
    fn shift_on_this_processor(&mut self, levels: &[Level<'_>]) -> Option<u128> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            #[target_feature(enable = "avx2")]
            fn with_avx2<T: Integer>(walk: &mut Walk<T>, levels: &[Level<'_>]) -> Option<u128> {
                walk.shift(levels)
            }
            // SAFETY: the processor has AVX2, which is all that the function asks.
            return unsafe { with_avx2(self, levels) };
        }
        self.shift(levels)
    }

    /// Walks for a while, and returns the volume of the final cells met.
    #[inline(always)]
    fn shift(&mut self, levels: &[Level<'_>]) -> Option<u128> {
        let mut volume = 0_u128;
        // Heights times wider numbers could overflow.
        (levels[0].lifts.is_empty() || size_of::<T>() <= size_of::<i64>()).then_some(())?;
        while self.work < SHIFT
            && let Some(mut cell) = self.pending.pop()
        {
            loop {
                if !cell.is_small {
                    self.work += 500 + cell.table.len() as u64;
                    self.outgrown.push(cell);
                    break;
                }
                if self.work >= SHIFT {
                    self.pending.push(cell);
                    break;
                }
                if !self.step(&mut cell, levels, &mut volume)? {
                    self.spare.push(cell);
                    break;
                }
            }
        }
        Some(volume)
    }

    /// Replaces `cell` by one of its children, if it has any, and sets the others aside.
    #[inline(always)]
    fn step(&mut self, cell: &mut Cell<T>, levels: &[Level<'_>], volume: &mut u128) -> Option<bool> {
        let level = &levels[cell.level];
        let cost = cell.volume.cost();
        let (point, partner) = (cell.points[cell.level], cell.partners[cell.level]);
        if point.min(partner) >= level.cover.end {
            let mut next = self.spare.pop().unwrap_or_default();
            next.regenerate(cell, levels);
            self.work += cost * next.table.len() as u64;
            self.spare.push(std::mem::replace(cell, next));
            return Some(true);
        }
        let column = self.walls.first(cell, level);
        self.work += cost * (50 + level.stride + std::mem::take(&mut self.walls.comparisons)) as u64;
        let Some(column) = column else { return Some(false) };
        cell.exits(level, column, &mut self.exits);
        if cell.level + 1 == levels.len() && (level.cover.end..level.slice.start).contains(&column) {
            // A final cell is wanted only for its volume, so its table is never made.
            let stays = |exit: Exit| if exit.is_partner { point } else { partner };
            if let Some(place) = self.exits.iter().position(|&(exit, _)| stays(exit) >= level.cover.end) {
                let (exit, size) = self.exits.swap_remove(place);
                *volume = volume.checked_add(size.to_u128()?)?;
                if !level.lifts.is_empty() {
                    let earlier = (0..cell.level).map(|row| {
                        [cell.points[row], cell.partners[row]].map(|end| end - level.groups[row].start)
                    });
                    let last = [stays(exit), column].map(|end| end - level.cover.end);
                    let edges = earlier.chain([last]).map(|edge| edge.map(|end| end as u32)).collect();
                    self.cells.push(MixedCell { edges, volume: size.to_i64() as u64 });
                }
            }
        }
        let Some((last, _)) = self.exits.pop() else { return Some(false) };
        let mut rows = 0;
        for &(exit, _) in &self.exits {
            let mut child = self.spare.pop().unwrap_or_default();
            child.copy_from(cell);
            rows += level.rows + child.exchange(level, column, exit);
            self.pending.push(child);
            cell.waiting += 1;
        }
        rows += cell.exchange(level, column, last);
        self.work += cost * (rows * (level.stride + 32) / 8) as u64;
        (cell.waiting * level.size() <= MEMORY).then_some(true)
    }
}
