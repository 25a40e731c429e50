//! Disjoint sets of indices.

pub(crate) struct UnionFind {
    parents: Vec<usize>,
}

impl UnionFind {
    pub fn new(size: usize) -> Self {
        Self { parents: (0..size).collect() }
    }

    /// The least member of the set that holds `member`.
    pub fn find(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[a.max(b)] = a.min(b);
    }

    /// The sets, each in order, in order of their least members.
    pub fn classes(mut self) -> Vec<Vec<usize>> {
        let mut classes = vec![Vec::new(); self.parents.len()];
        for member in 0..classes.len() {
            classes[self.find(member)].push(member);
        }
        classes.retain(|class| !class.is_empty());
        classes
    }
}
