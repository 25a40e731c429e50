//! The solver from inside: strategies, failures on purpose, and trace tests on damaged fibres.

use std::sync::atomic::{AtomicU64, Ordering};

use super::model::slices::{Slice, slices};
use super::monodromy::fibre::Fibre;
use super::monodromy::graph::HomotopyGraph;
use super::monodromy::search::{Halt, Monodromy};
use super::monodromy::trace::{Line, Pencil};
use super::plan::Aim;
use super::run::context::{Context, Host, Silent};
use super::run::options::{Augment, Components, Selection, Shape, SolveOptions, Stop, Strategy};
use super::run::result::{Solutions, Status};
use super::run::stage::Memory;
use super::start::Start;
use super::{SolvedFamily, solve};
use crate::cancel::Cancel;
use crate::random::Random;
use crate::runtime::{Batch, Care, Ending, Engine, Outcome};
use crate::{Family, ParseOptions};

fn example(name: &str, n: Option<usize>) -> Family {
    let text =
        std::fs::read_to_string(format!("{}/examples/paper/{name}.fam", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let defines = n.map(|n| ("n".to_owned(), n.to_string())).into_iter().collect();
    Family::parse_with(&text, &ParseOptions { defines, ..ParseOptions::default() }).unwrap()
}

fn generic(n: usize, options: SolveOptions, host: &dyn Host) -> Solutions {
    let options = SolveOptions { generic: true, ..options };
    solve(&example("cyclic", Some(n)), &Context::new(&options, host, Memory::new())).unwrap().0
}

/// Spoils one path in twenty. Which ones depends on where they start, so a second try fails too.
struct Saboteur {
    jumps: bool,
    spoiled: AtomicU64,
}

impl Host for Saboteur {
    fn track(&self, engine: &Engine, batch: &Batch, cancel: Cancel<'_>) -> Vec<Outcome> {
        let mut outcomes = engine.track(batch, cancel);
        for (index, job) in batch.jobs.iter().enumerate() {
            let key =
                job.point[0].rounded().re.to_bits() ^ batch.routes[job.route].slope[0].rounded().re.to_bits();
            if Random::new(key, "sabotage").below(20) != 0 {
                continue;
            }
            if !self.jumps {
                outcomes[index].ending = Ending::OutOfDigits;
            } else if batch.care == Care::Bold && index > 0 && batch.jobs[index - 1].route == job.route {
                outcomes[index] = outcomes[index - 1].clone();
            }
            self.spoiled.fetch_add(1, Ordering::Relaxed);
        }
        outcomes
    }
}

#[test]
fn cyclic_7_is_whole_though_one_path_in_twenty_fails_or_jumps() {
    for (seed, jumps) in (1..=4).zip([false, false, false, true]) {
        let host = Saboteur { jumps, spoiled: AtomicU64::new(0) };
        let result =
            generic(7, SolveOptions { seed, uses_scalings: false, ..SolveOptions::default() }, &host);
        assert_eq!((result.solutions.len(), result.completeness.status), (924, Status::Count));
        assert!(host.spoiled.into_inner() > 100);
        assert!(if jumps {
            result.paths.collisions > 50
        } else {
            result.paths.failed > 50 && result.paths.retried > 100
        });
    }
}

#[test]
fn every_graph_and_rule_of_selection_reaches_the_mixed_volume() {
    let shapes = [
        Shape::Complete { vertices: 2, multiplicity: 1 },
        Shape::Complete { vertices: 3, multiplicity: 2 },
        Shape::Flower { petals: 1, multiplicity: 2 },
        Shape::Naive,
    ];
    for shape in shapes {
        for selection in
            [None, Some(Selection::Random), Some(Selection::LowerBound), Some(Selection::Expected)]
        {
            for (augment, batch) in [(None, 0), (Some(Augment::Edge), 3), (Some(Augment::Vertex), 0)] {
                let strategy = Strategy {
                    shape: Some(shape),
                    selection,
                    augment,
                    batch_size: batch.try_into().ok(),
                    is_static: false,
                };
                let result = generic(5, SolveOptions { strategy, ..SolveOptions::default() }, &Silent);
                assert_eq!(
                    (result.solutions.len(), result.completeness.status),
                    (70, Status::Count),
                    "{strategy:?}"
                );
            }
        }
    }
}

#[test]
fn a_static_graph_without_a_cycle_finds_one_solution_and_claims_no_more() {
    let strategy = Strategy {
        shape: Some(Shape::Complete { vertices: 2, multiplicity: 1 }),
        is_static: true,
        ..Strategy::default()
    };
    for stop in [None, Some(Stop::Saturation)] {
        let result = generic(5, SolveOptions { strategy, stop, ..SolveOptions::default() }, &Silent);
        let status = if stop.is_none() { Status::Incomplete } else { Status::Heuristic };
        assert_eq!(
            (result.solutions.len(), result.paths.tracked, result.completeness.status),
            (1, 1, status)
        );
    }
}

#[test]
#[ignore = "slow"]
fn the_trace_test_passes_on_whole_fibres_and_fails_without_any_one_solution() {
    for (name, degree) in [("crn", 4), ("nash", 10), ("wnt", 9), ("so", 40)] {
        let (family, options) = (
            example(name, None),
            SolveOptions { components: Components::Dominant, ..SolveOptions::default() },
        );
        let context = Context::new(&options, &Silent, Memory::new());
        let Start { model, fibre } =
            SolvedFamily::in_context(&family, &context).unwrap().system.start.unwrap();
        assert_eq!((fibre.points.len(), !slices(&family).is_empty()), (degree, name == "so"));
        let check = |pencil: Pencil<'_>, whole: &Fibre| {
            assert!(pencil.is_linear(whole), "{name}");
            for removed in 0..degree {
                let mut part = Fibre::new(pencil.model, whole.parameters.clone());
                whole
                    .solutions()
                    .filter(|(index, _)| *index != removed)
                    .for_each(|(_, point)| _ = part.insert(pencil.model, point));
                assert!(!pencil.is_linear(&part), "{name} without solution {removed}");
            }
        };
        if let Some(&Slice { offset, .. }) = slices(&family).first() {
            let mut whole = Fibre::new(&model, fibre.parameters.clone());
            fibre.points.iter().for_each(|point| _ = whole.insert(&model, point));
            let weights = Random::new(1, "weights").generic_vector(family.variables.len());
            check(Pencil { model: &model, offset, is_segre: false, weights }, &whole);
        } else {
            let line = Line::new(&model, &family, &fibre.parameters, &context).unwrap();
            let section = line.section(fibre.points.iter().map(Vec::as_slice));
            let mut search = Monodromy::plain(&line.model, &context, HomotopyGraph::new(section, None));
            assert_eq!(
                search.run_until(Some(&mut |graph| line.pencil().is_linear(&graph.vertices[0]))),
                Halt::Passed,
                "{name}"
            );
            check(line.pencil(), &search.graph.vertices[0]);
        }
    }
}

/// Once, it ends a path at the mirror image of its true end, which has determinant -1.
struct Mirror(AtomicU64);

impl Host for Mirror {
    fn track(&self, engine: &Engine, batch: &Batch, cancel: Cancel<'_>) -> Vec<Outcome> {
        let mut outcomes = engine.track(batch, cancel);
        if batch.care == Care::Bold && !outcomes.is_empty() && self.0.fetch_sub(1, Ordering::Relaxed) == 1 {
            outcomes[0].point[0] = -outcomes[0].point[0];
        }
        outcomes
    }
}

#[test]
fn a_jump_to_another_component_is_undone() {
    let text = "variables s, x  parameters a[1..3]  equation s^2 = 1  equation x^40 + a[1] * x^2 + a[2] * x = a[3]  seed s = 1";
    for (round, stop) in (2..6).flat_map(|round| [(round, None), (round, Some(Stop::Count(40)))]) {
        let (options, host) =
            (SolveOptions { stop, ..SolveOptions::default() }, Mirror(AtomicU64::new(round)));
        let result =
            solve(&Family::parse(text).unwrap(), &Context::new(&options, &host, Memory::new())).unwrap().0;
        assert!(host.0.into_inner() > round, "the jump was made");
        assert_eq!(result.solutions.len(), 40);
        assert!(result.solutions.iter().all(|solution| solution.x[0].re > 0.0));
        assert_eq!(result.completeness.expected, stop.map(|_| 40));
    }
}

/// Ends the first path towards the target at a root of the square system alone.
#[test]
fn a_jump_to_a_stray_root_costs_no_solution() {
    struct Stray<'a>(&'a [crate::runtime::Precise], AtomicU64);
    impl Host for Stray<'_> {
        fn track(&self, engine: &Engine, batch: &Batch, cancel: Cancel<'_>) -> Vec<Outcome> {
            let mut outcomes = engine.track(batch, cancel);
            if self.1.fetch_add(1, Ordering::Relaxed) == 0 {
                outcomes[0].point = self.0.to_vec();
            }
            outcomes
        }
    }
    let family =
        Family::parse("variables x  parameters a  equation x * (x^2 - a)  equation x^2 = a").unwrap();
    let options = SolveOptions::default();
    let solved = SolvedFamily::new(&family, &options).unwrap().system;
    // The square system is (x + c)(x^2 - a), which Newton's method at a = 0 solves for -c.
    let mut newton = solved.start.as_ref().unwrap().model.system.newton();
    let start = |k: u32| [crate::Complex64::from_polar(1.0, 0.1 * f64::from(k)).into()];
    let stray = (0..63).find_map(|k| newton.precise_root(&start(k), &[Default::default()])).unwrap();
    let host = Stray(&stray.point, AtomicU64::new(0));
    let result = solved.solve_members(
        &Context::new(&options, &host, Memory::new()),
        &[&[crate::number::Constant::integer(9)]],
        &|_| Aim::Sweep { count: 0 },
    );
    assert_eq!(
        result[0].as_ref().unwrap().solutions.iter().map(|found| found.x[0].re).collect::<Vec<_>>(),
        [-3.0, 3.0]
    );
}

/// Interrupts a run once the tracker has asked so many times whether to go on, and keeps what it saves.
#[derive(Default)]
struct Fuse {
    length: u64,
    asked: AtomicU64,
    token: crate::CancelToken,
    saved: std::sync::Mutex<Memory>,
}

impl Fuse {
    fn lit(&self, options: &SolveOptions) -> SolveOptions {
        SolveOptions { cancel: self.token.clone(), ..options.clone() }
    }
}

impl Host for Fuse {
    fn track(&self, engine: &Engine, batch: &Batch, cancel: Cancel<'_>) -> Vec<Outcome> {
        engine.track(batch, &|| {
            if self.asked.fetch_add(1, Ordering::Relaxed) >= self.length {
                self.token.cancel();
            }
            cancel()
        })
    }

    fn saves(&self) -> bool {
        true
    }

    fn save(&self, memory: &Memory) {
        self.saved.lock().unwrap().clone_from(memory);
    }
}

#[test]
#[ignore = "slow"]
fn a_search_that_is_interrupted_at_any_moment_is_resumed_whole() {
    let text = "variables x[1..3]  parameters a, b, c  equation x[3]^2 = a
        for i in 1..2 { equation (x[i] - i) * (x[i] + b + x[i + 1]) * (x[i] - c + 3 * i * x[3]) }";
    let (family, options) = (Family::parse(text).unwrap(), SolveOptions::default());
    let run =
        |fuse: &Fuse, memory| solve(&family, &Context::new(&fuse.lit(&options), fuse, memory)).unwrap().0;
    let endless = || Fuse { length: u64::MAX, ..Fuse::default() };
    let whole = endless();
    assert_eq!(run(&whole, Memory::new()).solutions.len(), 18);
    let moments = whole.asked.into_inner();
    for length in (0..40).map(|step| moments * step / 40) {
        let fuse = Fuse { length, ..Fuse::default() };
        let cut = run(&fuse, Memory::new());
        assert!(cut.solutions.len() == 18 || cut.completeness.status == Status::Incomplete, "{length}");
        assert_eq!(run(&endless(), fuse.saved.into_inner().unwrap()).solutions.len(), 18, "{length}");
    }
    let (options, fuse) =
        (SolveOptions { components: Components::Dominant, ..options.clone() }, Fuse::default());
    fuse.token.cancel();
    solve(&family, &Context::new(&fuse.lit(&options), &fuse, Memory::new())).unwrap();
    let resumed = solve(&family, &Context::new(&options, &Silent, fuse.saved.into_inner().unwrap()));
    assert_eq!(resumed.unwrap().0.solutions.len(), 2);
}

#[test]
fn a_run_that_is_interrupted_at_any_moment_is_whole_or_incomplete() {
    let options = SolveOptions::default();
    for equations in ["equation x * (x - 1)  equation x * (x - a)", "equation x * (x - a)^2"] {
        let family = Family::parse(&format!("variables x  parameters a  {equations}  target a = 1")).unwrap();
        let solved = SolvedFamily::new(&family, &options).unwrap().system;
        for length in 0.. {
            let fuse = Fuse { length, ..Fuse::default() };
            let options = fuse.lit(&options);
            let context = Context::new(&options, &fuse, Memory::new());
            let values = family.target_values().unwrap().unwrap();
            let result = solved.solve_member(&context, &values, Aim::Single).unwrap();
            let is_whole = result.solutions.len() == 2;
            assert!(is_whole || result.completeness.status == Status::Incomplete, "{equations}: {length}");
            if fuse.asked.into_inner() <= length {
                assert!(is_whole && result.completeness.status == Status::Count);
                break;
            }
        }
    }
}
