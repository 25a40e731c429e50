//! A shallow Schreier tree: the orbit of a root point, with a short word that takes the root to each point.

use std::sync::Arc;

use super::permutation::{NONE, Permutation, apply, identity, inverse};

pub(super) struct Label {
    pub forward: Permutation,
    backward: Permutation,
}

impl Label {
    pub fn new(forward: Permutation) -> Arc<Self> {
        Arc::new(Self { backward: inverse(&forward), forward })
    }
}

/// A point keeps its word as the tree grows.
pub(super) struct Tree {
    /// The root comes first.
    pub orbit: Vec<u32>,
    pub labels: Vec<Arc<Label>>,
    /// For each point of the orbit, the last label of its word. The root's is never read.
    last_label: Vec<u32>,
    /// A longer word becomes a label of its own. That raises the limit, so that every point can use the
    /// new label and a long thin orbit doubles.
    depth_limit: usize,
}

impl Tree {
    pub fn new(degree: usize, root: u32) -> Self {
        let mut last_label = vec![NONE; degree];
        last_label[root as usize] = 0;
        Self { orbit: vec![root], labels: Vec::new(), last_label, depth_limit: 6 }
    }

    pub fn root(&self) -> u32 {
        self.orbit[0]
    }

    pub fn reaches(&self, point: u32) -> bool {
        self.last_label[point as usize] != NONE
    }

    /// The word of `point`, last label first.
    pub fn word(&self, mut point: u32) -> impl Iterator<Item = &Arc<Label>> {
        std::iter::from_fn(move || {
            (point != self.root()).then(|| {
                let label = &self.labels[self.last_label[point as usize] as usize];
                point = label.backward[point as usize];
                label
            })
        })
    }

    /// The element that takes the root to `point`.
    pub fn transversal(&self, point: u32) -> Permutation {
        let mut element = identity(self.last_label.len());
        for label in Vec::from_iter(self.word(point)).into_iter().rev() {
            apply(&mut element, &label.forward);
        }
        element
    }

    /// Maps `points` by the inverse of the transversal of `point`. Returns the length of its word.
    pub fn divide(&self, points: &mut [u32], point: u32) -> usize {
        self.word(point).fold(0, |length, label| {
            apply(points, &label.backward);
            length + 1
        })
    }

    /// Extends the orbit by more generators. Returns how many labels it had to make besides.
    pub fn extend(&mut self, generators: impl IntoIterator<Item = Arc<Label>>) -> usize {
        let (mut known_points, known_labels) = (self.orbit.len(), self.labels.len());
        self.labels.extend(generators);
        let given = self.labels.len();
        loop {
            let mut too_deep = Vec::new();
            let mut place = 0;
            while let Some(&point) = self.orbit.get(place) {
                for label in if place < known_points { known_labels } else { 0 }..self.labels.len() {
                    let image = self.labels[label].forward[point as usize];
                    if self.reaches(image) {
                        continue;
                    }
                    if self.word(point).count() < self.depth_limit {
                        self.attach(image, label);
                    } else {
                        too_deep.push((point, label, image));
                    }
                }
                place += 1;
            }
            // The last point found tends to be the farthest, and so the best shortcut.
            let Some((point, label, image)) = too_deep.into_iter().rfind(|edge| !self.reaches(edge.2)) else {
                return self.labels.len() - given;
            };
            let mut shortcut = self.transversal(point);
            apply(&mut shortcut, &self.labels[label].forward);
            self.attach(image, self.labels.len());
            self.labels.push(Label::new(shortcut));
            (known_points, self.depth_limit) = (0, self.depth_limit + 1);
        }
    }

    fn attach(&mut self, point: u32, label: usize) {
        self.last_label[point as usize] = label as u32;
        self.orbit.push(point);
    }
}
