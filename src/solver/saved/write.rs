//! Writes the newest version of the saved format.

use num_complex::Complex64;
use sha2::{Digest, Sha256};

use super::{
    COUNTED, FINISHED, MAGIC, NO_BASIS, ON_RUNG, Origin, PATHS, REGULAR, RUNNING, SCOPES, SINGULAR, SOURCES,
    STABLE, TRACE, UNSTARTED, VERSION,
};
use crate::runtime::{End, Mark, Precise};
use crate::solver::run::evidence::{Basis, Evidence};
use crate::solver::run::options::Components;
use crate::solver::run::stage::{ABANDONED, GenericFibre, Memory, Region, Snapshot, Stage};

pub(crate) fn encode(origin: &Origin, memory: &Memory) -> Vec<u8> {
    let mut writer = Writer(MAGIC.to_vec());
    writer.0.extend((VERSION - u32::from(origin.irrationals.is_empty())).to_le_bytes());
    for fingerprint in [&origin.equations, &origin.seed_statement, &origin.symmetries] {
        writer.text(fingerprint);
    }
    if !origin.irrationals.is_empty() {
        writer.text(&origin.irrationals);
    }
    writer.long(origin.seed);
    writer.flag(origin.is_generic);
    writer.flag(origin.components == Components::Dominant);
    writer.list(memory.iter(), |writer, (name, stage)| {
        writer.text(name);
        match stage {
            Stage::Running(snapshot) => writer.graph(snapshot),
            Stage::Finished(fibre) => writer.fibre(fibre),
            Stage::Paths { key, marks } => {
                writer.0.push(PATHS);
                writer.long(*key);
                writer.list(marks.iter(), Writer::mark);
            }
        }
    });
    let checksum = Sha256::digest(&writer.0);
    writer.0.extend_from_slice(&checksum);
    writer.0
}

struct Writer(Vec<u8>);

impl Writer {
    fn flag(&mut self, value: bool) {
        self.0.push(value.into());
    }

    /// The solver numbers points by `u32` too.
    fn count(&mut self, value: usize) {
        self.0.extend((value as u32).to_le_bytes());
    }

    fn long(&mut self, value: u64) {
        self.0.extend(value.to_le_bytes());
    }

    fn text(&mut self, text: &str) {
        self.count(text.len());
        self.0.extend(text.as_bytes());
    }

    fn list<T>(&mut self, items: impl ExactSizeIterator<Item = T>, mut write: impl FnMut(&mut Self, T)) {
        self.count(items.len());
        items.for_each(|item| write(self, item));
    }

    fn number(&mut self, value: &Complex64) {
        self.long(value.re.to_bits());
        self.long(value.im.to_bits());
    }

    fn points(&mut self, points: &[Vec<Complex64>]) {
        let width = points.first().map_or(0, Vec::len);
        self.0.reserve(16 * width * points.len());
        self.count(width);
        self.list(points.iter(), |writer, point| point.iter().for_each(|value| writer.number(value)));
    }

    fn fibre(&mut self, fibre: &GenericFibre) {
        self.0.push(FINISHED);
        self.list(fibre.parameters.iter(), Self::number);
        self.points(&fibre.points);
        self.list(fibre.components.iter().copied(), Self::count);
        self.evidence(&fibre.evidence);
        self.list(fibre.notices.iter().map(String::as_str), Self::text);
        self.flag(fibre.positive_dimensional);
        self.region(fibre.region.as_ref());
        self.flag(fibre.is_checked);
    }

    fn mark(&mut self, mark: &Mark) {
        let (kind, point, root) = match mark {
            Mark::Unstarted | Mark::Ended(End::Known | End::Loose) => return self.0.push(UNSTARTED),
            Mark::Rung(point) => (ON_RUNG, point, None),
            Mark::Ended(End::Regular(root)) => (REGULAR, &root.point, Some(root)),
            Mark::Ended(End::Singular(root)) => (SINGULAR, &root.point, Some(root)),
        };
        self.0.push(kind);
        let parts = |value: &Precise| [value.re.high, value.im.high, value.re.low, value.im.low];
        self.list(point.iter(), |writer, value| {
            parts(value).iter().for_each(|part| writer.long(part.to_bits()))
        });
        for value in root.into_iter().flat_map(|root| root.errors.iter().chain([&root.condition])) {
            self.long(value.to_bits());
        }
    }

    fn optional<T>(&mut self, value: Option<T>, write: impl FnOnce(&mut Self, T)) {
        self.flag(value.is_some());
        if let Some(value) = value {
            write(self, value);
        }
    }

    fn one_of<T: PartialEq>(&mut self, choices: &[T], value: T) {
        self.0.push(choices.iter().position(|choice| *choice == value).expect("every value is listed") as u8);
    }

    fn evidence(&mut self, evidence: &Evidence) {
        self.one_of(&SCOPES, evidence.scope);
        self.flag(evidence.is_only_component);
        match evidence.basis {
            Basis::Stable { cycles, fruitless_paths, could_grow } => {
                self.0.push(STABLE);
                self.long(cycles as u64);
                self.long(fruitless_paths);
                self.flag(could_grow);
            }
            Basis::Trace => self.0.push(TRACE),
            Basis::Counted => self.0.push(COUNTED),
            _ => self.0.push(NO_BASIS),
        }
        self.optional(evidence.bound, |writer, bound| {
            writer.long(bound.count as u64);
            writer.one_of(&SOURCES, bound.source);
        });
        self.optional(evidence.given, |writer, given| writer.long(given as u64));
        self.list(evidence.concerns.iter(), |writer, concern| {
            writer.0.push(concern.kind as u8);
            writer.long(concern.count as u64);
            writer.flag(concern.is_inherited);
        });
    }

    fn region(&mut self, region: Option<&Region>) {
        self.optional(region, |writer, region| {
            writer.list(region.centre.iter(), Self::number);
            writer.list(region.radii.iter(), |writer, radius| writer.long(radius.to_bits()));
        });
    }

    fn graph(&mut self, Snapshot { vertices, edges, history, region }: &Snapshot) {
        self.0.push(RUNNING);
        self.list(vertices.iter(), |writer, (parameters, points)| {
            writer.list(parameters.iter(), Self::number);
            writer.points(points);
        });
        self.list(edges.iter(), |writer, edge| {
            edge.ends.into_iter().for_each(|end| writer.count(end));
            writer.points(&edge.waypoints);
            writer.flag(edge.is_far);
            // The other direction follows from this one, and what was abandoned gets another chance.
            let partners =
                edge.partners[0].iter().map(|&partner| if partner < ABANDONED { partner + 1 } else { 0 });
            writer.list(partners, |writer, partner| writer.count(partner as usize));
        });
        for counter in [history.rounds, history.additions, history.fruitless_additions] {
            self.long(counter as u64);
        }
        self.long(history.fruitless_paths);
        self.region(region.as_ref());
    }
}
