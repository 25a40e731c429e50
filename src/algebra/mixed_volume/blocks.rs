//! The block triangular form of a system. If k equations hold only k unknowns, the mixed volume is
//! theirs times that of the other equations in the other unknowns.

use super::Meter;
use crate::family::sparse::Support;

const NONE: usize = usize::MAX;

pub(crate) struct Block {
    pub equations: Vec<usize>,
    /// Sorted.
    pub unknowns: Vec<u32>,
}

/// Each block comes before those whose unknowns it holds. The inner `None` says that some k equations hold fewer than k unknowns.
pub(super) fn triangular_blocks(supports: &[Support], meter: &Meter<'_>) -> Option<Option<Vec<Block>>> {
    let unknowns_of = |support: &Support| {
        let mut unknowns: Vec<usize> = support.iter().flatten().map(|pair| pair.0 as usize).collect();
        unknowns.sort_unstable();
        unknowns.dedup();
        unknowns
    };
    let held: Vec<Vec<usize>> = supports.iter().map(unknowns_of).collect();
    let mut matching = Matching {
        equation_of: vec![NONE; held.len()],
        unknown_of: vec![NONE; held.len()],
        reached: vec![(NONE, NONE); held.len()],
    };
    for equation in 0..held.len() {
        if !matching.augment(equation, &held, meter)? {
            return Some(None);
        }
    }
    let needs = |unknowns: &Vec<usize>| unknowns.iter().map(|&u| matching.equation_of[u]).collect();
    let block = |mut equations: Vec<usize>| {
        let mut unknowns: Vec<u32> = equations.iter().map(|&e| matching.unknown_of[e] as u32).collect();
        equations.sort_unstable();
        unknowns.sort_unstable();
        Block { equations, unknowns }
    };
    let components = strong_components(&held.iter().map(needs).collect::<Vec<_>>());
    Some(Some(components.into_iter().map(block).collect()))
}

struct Matching {
    equation_of: Vec<usize>,
    unknown_of: Vec<usize>,
    /// For each unknown, the last search that reached it and the equation that it came from.
    reached: Vec<(usize, usize)>,
}

impl Matching {
    /// Gives `start` an unknown, moving others along a shortest path, or says that there is none.
    fn augment(&mut self, start: usize, held: &[Vec<usize>], meter: &Meter<'_>) -> Option<bool> {
        let mut queue = std::collections::VecDeque::from([start]);
        while let Some(equation) = queue.pop_front() {
            meter.spend(10 + 2 * held[equation].len() as u64)?;
            for &unknown in &held[equation] {
                if self.reached[unknown].0 == start {
                    continue;
                }
                self.reached[unknown] = (start, equation);
                if self.equation_of[unknown] == NONE {
                    let mut free = unknown;
                    while free != NONE {
                        let taker = self.reached[free].1;
                        self.equation_of[free] = taker;
                        free = std::mem::replace(&mut self.unknown_of[taker], free);
                    }
                    return Some(true);
                }
                queue.push_back(self.equation_of[unknown]);
            }
        }
        Some(false)
    }
}

/// Kosaraju's algorithm, without recursion.
fn strong_components(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut predecessors = vec![Vec::new(); successors.len()];
    let mut unplaced = vec![false; successors.len()];
    let mut finished = Vec::new();
    for root in 0..successors.len() {
        if std::mem::replace(&mut unplaced[root], true) {
            continue;
        }
        let mut path = vec![(root, successors[root].iter())];
        while let Some((vertex, rest)) = path.last_mut() {
            let Some(&next) = rest.next() else {
                finished.push(*vertex);
                path.pop();
                continue;
            };
            predecessors[next].push(*vertex);
            if !std::mem::replace(&mut unplaced[next], true) {
                path.push((next, successors[next].iter()));
            }
        }
    }
    let mut components = Vec::new();
    for root in finished.into_iter().rev() {
        let (mut component, mut pending) = (Vec::new(), vec![root]);
        while let Some(vertex) = pending.pop() {
            if std::mem::take(&mut unplaced[vertex]) {
                component.push(vertex);
                pending.extend(&predecessors[vertex]);
            }
        }
        components.extend((!component.is_empty()).then_some(component));
    }
    components
}
