//! Paths that differ only by roots of unity in their coordinates. One of each such set is followed.

use num_complex::Complex64;

use crate::algebra::lattice::scaling_angles;
use crate::algebra::point_set::PointSet;
use crate::family::Support;
use crate::runtime::{End, Precise, Remains};

pub(crate) struct TurnedPaths {
    /// The starts that are followed.
    pub leaders: Vec<usize>,
    /// For each start, its leader's place among those, and which of the `factors` lead from there.
    sources: Vec<(usize, usize)>,
    factors: Vec<Vec<Precise>>,
}

impl TurnedPaths {
    /// For the solutions of a system with these supports. `None` if it has no such symmetry, or an image is missing.
    pub fn of(supports: &[Support], starts: &[Vec<Complex64>], floors: &[f64]) -> Option<Self> {
        let angles = Some(scaling_angles(supports)).filter(|angles| !angles.is_empty())?;
        let roots =
            Vec::from_iter((0..=angles.len()).map(|turns| Precise::root_of_unity(turns, angles.len() + 1)));
        let factors = [vec![0; supports.len()]].into_iter().chain(angles);
        let factors = Vec::from_iter(
            factors.map(|angles| Vec::from_iter(angles.into_iter().map(|angle| roots[angle]))),
        );
        let (mut points, mut sources, mut leaders) =
            (PointSet::new(floors), vec![None; starts.len()], Vec::new());
        starts.iter().for_each(|start| _ = points.push(start));
        for (index, start) in starts.iter().enumerate() {
            if sources[index].is_some() {
                continue;
            }
            for (turn, factors) in factors.iter().enumerate() {
                let image =
                    Vec::from_iter(start.iter().zip(factors).map(|(value, factor)| value * factor.rounded()));
                sources[points.find(&image)?].replace((leaders.len(), turn)).is_none().then_some(())?;
            }
            leaders.push(index);
        }
        Some(Self { leaders, sources: sources.into_iter().collect::<Option<_>>()?, factors })
    }

    /// For each start, a number that those of its set share.
    pub fn sets(&self) -> Vec<usize> {
        self.sources.iter().map(|source| source.0).collect()
    }

    /// The end of every path, from those of the leaders.
    pub fn ends(&self, led: Vec<(End, Option<Remains>)>) -> Vec<(End, Option<Remains>)> {
        let turned = |&(leader, turn): &(usize, usize)| {
            let (mut end, mut remains) = led[leader].clone();
            let root = if let End::Regular(root) | End::Singular(root) = &mut end {
                Some(&mut root.point)
            } else {
                None
            };
            for point in remains
                .iter_mut()
                .flat_map(|it| [&mut it.foothold.point, &mut it.start.point, &mut it.last.point])
                .chain(root)
            {
                point
                    .iter_mut()
                    .zip(&self.factors[turn])
                    .for_each(|(value, &factor)| *value = *value * factor);
            }
            (end, remains)
        };
        self.sources.iter().map(turned).collect()
    }
}
