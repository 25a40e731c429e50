//! Picks the start system for a plain system, by an estimate of what each would cost.

use rustc_hash::FxHashMap;

use super::blend::Form;
use super::expansion::Expansion;
use super::sparse::{FIRST_VOLUME_BUDGET, SparseStarts, WORK_PER_VOLUME_UNIT, Way, stage_name};
use crate::algebra::multihomogeneous::Partition;
use crate::family::{Family, Node, Support};
use crate::solver::model::limits::check_room;
use crate::solver::model::subject::Subject;
use crate::solver::run::context::Context;
use crate::solver::run::options::StartSystem;

/// The steps of a path to the system, of one from a mixed cell, and of the loops that find one start.
const STEPS_TO_ARRIVE: f64 = 50.0;
const STEPS_FROM_A_CELL: f64 = 50.0;
const STEPS_OF_LOOPS: f64 = 120.0;
/// The steps of all the paths that loops take for each root of a family.
pub(crate) const STEPS_FOR_A_ROOT: f64 = 400.0;
/// The further steps of a path beyond the mixed volume, which is dropped if that is met, and of one beyond the
/// known solutions, which goes through the endgame.
const STEPS_OF_SURPLUS: f64 = 200.0;
const STEPS_TO_DIVERGE: f64 = 300.0;
/// The mixed volume, and the search for groups, may each take one part in this many of what they could save.
const VOLUME_SHARE: f64 = 10.0;
const GROUPS_SHARE: f64 = 3000.0;
/// Their largest budgets: some seconds, and some hundredths of one.
const LARGEST_VOLUME_BUDGET: f64 = 5e9;
const LARGEST_GROUPS_BUDGET: f64 = 5e6;
/// Where the mixed volume is out of reach, loops without a count are taken to be cheaper than a product start that
/// costs this much: some minutes.
const DEAREST_BLIND_PRODUCT: f64 = 1e12;
/// For any allowance up to this, some seconds, the mixed volume is given up once its spare paths would cost more. With one
/// ceiling for them all, what one try has shown serves the next.
const WORK_OF_SPARE_PATHS: u64 = 20_000_000_000;
/// The cells may cost this many times the budget that the volume fitted, since they cannot be split into blocks.
const CELLS_PER_VOLUME: u64 = 10;
/// An expansion with this many times as many terms as the written system has operations has lost its form.
const BLOATED: usize = 3;

pub(crate) enum Choice {
    Product {
        form: Form,
        partition: Partition,
        volume: Option<usize>,
    },
    /// With the system as it is written, if that is what the paths should lead to.
    Sparse {
        volume: Option<usize>,
        way: Way,
        written: Option<Form>,
    },
}

impl Choice {
    pub fn paths(&self) -> Option<usize> {
        match self {
            Self::Product { partition, .. } => partition.paths.try_into().ok(),
            Self::Sparse { volume, .. } => *volume,
        }
    }

    /// Whether it has more paths than a regenerated start with this many, counting those that make the start.
    pub fn is_dearer_than(&self, paths: usize) -> bool {
        match self {
            Self::Product { partition, .. } => partition.paths.saturating_mul(4) > 5 * paths as u128,
            Self::Sparse { volume, .. } => volume.is_none_or(|volume| volume > paths),
        }
    }
}

/// The degree of each equation in a group of variables.
fn degrees_of_supports(supports: &[Support], group: &[usize]) -> Vec<u64> {
    let mut is_member = vec![false; supports.len()];
    group.iter().for_each(|&variable| is_member[variable] = true);
    let power = |&(variable, power): &(u32, u32)| u64::from(power) * u64::from(is_member[variable as usize]);
    supports
        .iter()
        .map(|support| support.iter().map(|monomial| monomial.iter().map(power).sum()).max().unwrap_or(0))
        .collect()
}

fn degrees_of_form(form: &Form, group: &[usize]) -> Vec<u64> {
    let mut is_member = vec![false; form.equations.len()];
    group.iter().for_each(|&variable| is_member[variable] = true);
    let counts = |leaf| matches!(leaf, Node::Variable(variable) if is_member[variable as usize]);
    form.graph.degrees(&form.equations, counts).iter().map(|degree| degree.numerator).collect()
}

/// The groups that the file declares, its arrays, their rows and columns, also where those are digits, and each variable alone.
fn hints(family: &Family) -> Vec<Vec<Vec<usize>>> {
    let names = &family.variables;
    let by = |key: &dyn Fn(usize) -> String| {
        let (mut groups, mut places) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
        for variable in 0..names.len() {
            let place = *places.entry(key(variable)).or_insert(groups.len());
            groups.resize(groups.len().max(place + 1), Vec::new());
            groups[place].push(variable);
        }
        groups
    };
    let stem = |j: usize| names[j].split(|c: char| c == '[' || c.is_ascii_digit()).next().unwrap_or_default();
    let split = |j: usize| names[j].split_once(',').unwrap_or((stem(j), ""));
    vec![
        by(&|j| format!("{:?}", family.variable_groups.get(j))),
        by(&|j| stem(j).into()),
        by(&|j| split(j).0.into()),
        by(&|j| [stem(j), split(j).1].concat()),
        by(&|j| names[j].chars().take(stem(j).chars().count() + 1).collect()),
        by(&|j| stem(j).chars().chain(names[j].chars().last()).collect()),
        by(&|j| j.to_string()),
    ]
}

/// The tracker's work for one step in so many variables, where the equations take so many operations.
pub(crate) fn step_cost(n: usize, operations: usize) -> f64 {
    (n * n * n / 3 + 4 * n * n + 30 * n) as f64 + 10.0 * operations as f64
}

pub(crate) struct Chooser<'a> {
    pub starts: &'a SparseStarts,
    pub context: &'a Context<'a>,
    pub avoids_products: bool,
}

impl Chooser<'_> {
    /// The mixed volume, if it fits the budget, and its paths beyond the `finite` roots might fit the allowance.
    pub fn useful_volume(
        &self,
        expansion: &Expansion,
        finite: Option<usize>,
        budget: u64,
        allowance: u64,
    ) -> Option<usize> {
        let step = step_cost(expansion.supports.len(), expansion.coefficients.len());
        let spare =
            WORK_OF_SPARE_PATHS as f64 / step / (STEPS_TO_ARRIVE + STEPS_FROM_A_CELL + STEPS_TO_DIVERGE);
        let most = finite
            .filter(|_| allowance <= WORK_OF_SPARE_PATHS)
            .map_or(u128::MAX, |finite| finite as u128 + spare as u128);
        self.starts.volume_up_to(&expansion.supports, most, budget, self.context)
    }

    /// With its cost in the tracker's work, which is infinite if it is not known. `finite` solutions are expected.
    /// `None` if no start system is within reach.
    pub fn choose(
        &self,
        system: &Subject,
        expansion: Option<&Expansion>,
        finite: Option<usize>,
        allowance: u64,
    ) -> Option<(Choice, f64)> {
        let (context, n) = (self.context, system.family.variables.len());
        let (wanted, written) = (context.options.chosen_start(), Form::written(&system.squared, expansion));
        let terms = expansion.map_or(usize::MAX, |expansion| expansion.coefficients.len());
        let is_bloated = terms > BLOATED.saturating_mul(written.size());
        let step_cost = |operations: usize| step_cost(n, operations);
        let diverging =
            |paths: f64| finite.map_or(0.0, |finite| (paths - finite as f64).max(0.0) * STEPS_TO_DIVERGE);
        let product_cost = |paths: f64, volume: f64| {
            (paths * STEPS_TO_ARRIVE + (paths - volume).max(0.0) * STEPS_OF_SURPLUS + diverging(paths))
                * step_cost(terms.min(written.size()))
        };
        let is_saved =
            expansion.is_some_and(|expansion| context.recall(&stage_name(&expansion.supports)).is_some());
        let may_multiply = match wanted {
            StartSystem::Auto => !is_saved,
            other => matches!(other, StartSystem::TotalDegree | StartSystem::Multihomogeneous),
        };
        let search = || {
            let degrees = |group: &[usize]| match expansion {
                Some(expansion) => degrees_of_supports(&expansion.supports, group),
                None => degrees_of_form(&written, group),
            };
            let total = Partition::whole(n, &degrees).paths as f64;
            let budget = match wanted {
                StartSystem::TotalDegree => 0.0,
                StartSystem::Auto => (product_cost(total, total) / GROUPS_SHARE).min(LARGEST_GROUPS_BUDGET),
                _ => LARGEST_GROUPS_BUDGET,
            };
            let degree_cost = expansion.map_or(written.size(), |_| terms) as u64;
            Partition::search(
                n,
                &degrees,
                degree_cost,
                &hints(&system.family),
                context.deadline.budget(budget as u64),
            )
        };
        let partition = (may_multiply && !self.avoids_products)
            .then(|| {
                expansion.map_or_else(search, |expansion| expansion.partition.get_or_init(search).clone())
            })
            .filter(|partition| wanted != StartSystem::Auto || check_room(partition.paths, n).is_ok());
        let paths = partition.as_ref().map_or(f64::INFINITY, |partition| partition.paths as f64);

        let largest = if allowance == u64::MAX { f64::INFINITY } else { allowance as f64 };
        let at_stake = product_cost(paths, paths).min(largest) / WORK_PER_VOLUME_UNIT as f64 / VOLUME_SHARE;
        let budget = match wanted {
            StartSystem::Polyhedral => at_stake,
            _ if context.options.thorough => at_stake,
            _ => at_stake.min(LARGEST_VOLUME_BUDGET),
        };
        let budget = (budget as u64).max(FIRST_VOLUME_BUDGET / 10);
        let volume = expansion.and_then(|expansion| self.useful_volume(expansion, finite, budget, allowance));
        let by_loops = wanted == StartSystem::Monodromy;
        let sparse_cost = volume.map_or(f64::INFINITY, |volume| {
            let steps = STEPS_TO_ARRIVE + if by_loops { STEPS_OF_LOOPS } else { STEPS_FROM_A_CELL };
            (volume as f64 * steps + diverging(volume as f64)) * step_cost(terms)
        });
        let cost = product_cost(paths, volume.map_or(paths, |volume| volume as f64));
        let is_cheaper = cost <= sparse_cost && (volume.is_some() || cost < DEAREST_BLIND_PRODUCT);
        if let Some(partition) = partition.filter(|_| is_cheaper || wanted != StartSystem::Auto) {
            let as_written = partition
                .with_degrees(&|group| degrees_of_form(&written, group), context.deadline.budget(u64::MAX));
            let (form, partition, volume) = match (as_written, expansion) {
                (Some(same), Some(expansion))
                    if same.degrees == partition.degrees && !expansion.is_shortened =>
                {
                    (written, partition, volume)
                }
                // It has roots where a denominator vanishes, which the mixed volume does not count.
                (Some(more), _) if is_bloated && more.paths <= partition.paths.saturating_mul(2) => {
                    (written, more, None)
                }
                (_, Some(expansion)) => (Form::expanded(expansion), partition, volume),
                (_, None) => (written, partition, volume),
            };
            return Some((Choice::Product { form, partition, volume }, cost));
        }
        let expansion = expansion?;
        let has_same_terms = !expansion.is_shortened && system.family.denominators().is_empty();
        let written = (is_bloated && has_same_terms).then_some(written);
        let way = if by_loops || volume.is_none() {
            Way::Loops
        } else {
            Way::Cells(budget.saturating_mul(CELLS_PER_VOLUME))
        };
        Some((Choice::Sparse { volume, way, written }, sparse_cost))
    }
}
