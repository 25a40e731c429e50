//! Rank 0's part: one thread hands shares of a batch to whichever rank is free, while the others track too.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use mpi::topology::Rank;
use rustc_hash::FxHashMap;

use super::SLOTS;
use super::link::{self, Reply, Request};
use crate::cancel::Cancel;
use crate::cli::exit::tell;
use crate::runtime::{Batch, Engine, Job, Outcome};

/// Paths in a share, for each thread: enough to fill its lanes, and few enough to answer Ctrl-C soon.
const SMALLEST_SHARE: usize = 32;
const LARGEST_SHARE: usize = 256;

pub(super) struct Coordinator {
    workers: Vec<Worker>,
    engines_named: usize,
    traffic: Traffic,
}

struct Worker {
    rank: Rank,
    /// The name of the engine in each of its slots.
    engines: [Option<usize>; SLOTS],
    share: Option<Range<usize>>,
    has_failed: bool,
}

/// What `FAM_CLUSTER_STATS` prints.
struct Traffic {
    started: Instant,
    paths: usize,
    paths_sent: usize,
    bytes: usize,
    tracking: Duration,
    packing: Duration,
}

/// Shares of one batch, which shrink towards its end so that all ranks finish together.
struct Shares<'a> {
    batch: &'a Batch,
    taken: AtomicUsize,
    ranks: usize,
    threads: usize,
    cancel: Cancel<'a>,
}

impl Shares<'_> {
    fn next(&self) -> Option<Range<usize>> {
        let count = self.batch.jobs.len();
        let left = count.saturating_sub(self.taken.load(Ordering::Relaxed));
        let size =
            (left / (2 * self.ranks)).clamp(SMALLEST_SHARE * self.threads, LARGEST_SHARE * self.threads);
        let start = self.taken.fetch_add(size, Ordering::Relaxed);
        (start < count && !(self.cancel)()).then(|| start..count.min(start + size))
    }

    /// These jobs, with only the routes that they take.
    fn batch(&self, share: Range<usize>) -> Batch {
        let (whole, mut routes, mut positions) = (self.batch, Vec::new(), FxHashMap::default());
        let renumbered = |job: &Job| {
            let route = *positions.entry(job.route).or_insert_with(|| {
                routes.push(whole.routes[job.route].clone());
                routes.len() - 1
            });
            Job { route, ..job.clone() }
        };
        let jobs = whole.jobs[share].iter().map(renumbered).collect();
        Batch { routes, jobs, care: whole.care, floors: whole.floors.clone(), scales: whole.scales.clone() }
    }
}

/// Each share that was begun, and its outcomes unless its rank failed.
type Answers = Vec<(Range<usize>, Option<Vec<Outcome>>)>;

impl Coordinator {
    pub fn new(ranks: Rank) -> Self {
        let worker = |rank| Worker { rank, engines: [None; SLOTS], share: None, has_failed: false };
        let (tracking, packing) = Default::default();
        let traffic =
            Traffic { started: Instant::now(), paths: 0, paths_sent: 0, bytes: 0, tracking, packing };
        Self { workers: (1..ranks).map(worker).collect(), engines_named: 0, traffic }
    }

    pub fn track(&mut self, engine: &Engine, batch: &Batch, cancel: Cancel<'_>) -> Vec<Outcome> {
        let (started, threads) = (Instant::now(), rayon::current_num_threads());
        let outcomes = if self.workers.is_empty() || batch.jobs.len() <= SMALLEST_SHARE * threads {
            engine.track(batch, cancel)
        } else {
            self.spread(
                engine,
                &Shares { batch, taken: AtomicUsize::new(0), ranks: self.workers.len() + 1, threads, cancel },
            )
        };
        self.traffic.paths += batch.jobs.len();
        self.traffic.tracking += started.elapsed();
        outcomes
    }

    fn spread(&mut self, engine: &Engine, shares: &Shares<'_>) -> Vec<Outcome> {
        let track_here = |share: Range<usize>| engine.track(&shares.batch(share), shares.cancel);
        let answers = std::thread::scope(|scope| {
            let messenger = scope.spawn(|| self.hand_out(engine, shares));
            let own =
                std::iter::from_fn(|| shares.next()).map(|share| (share.clone(), Some(track_here(share))));
            let mut answers: Answers = own.collect();
            answers.extend(messenger.join().expect("the messages were passed"));
            answers
        });
        let mut outcomes = vec![Outcome::default(); shares.batch.jobs.len()];
        for (share, answer) in answers {
            let answer = answer.unwrap_or_else(|| track_here(share.clone()));
            outcomes[share].iter_mut().zip(answer).for_each(|(place, outcome)| *place = outcome);
        }
        outcomes
    }

    fn hand_out(&mut self, engine: &Engine, shares: &Shares<'_>) -> Answers {
        let name = *engine.name.get_or_init(|| self.engines_named);
        self.engines_named = self.engines_named.max(name + 1);
        let (slot, mut answers) = (name % SLOTS, Answers::new());

        loop {
            let (started, mut messages) = (Instant::now(), Vec::new());
            for worker in
                self.workers.iter_mut().filter(|worker| worker.share.is_none() && !worker.has_failed)
            {
                let Some(share) = shares.next() else { break };
                let is_new = worker.engines[slot].replace(name) != Some(name);
                let engine = is_new.then(|| Box::new((engine.homotopy.clone(), engine.native.is_some())));
                let request = Request::Track {
                    slot,
                    engine,
                    threads: shares.threads,
                    batch: shares.batch(share.clone()),
                };
                messages.push((worker.rank, link::pack(&request)));
                self.traffic.paths_sent += share.len();
                worker.share = Some(share);
            }
            self.traffic.packing += started.elapsed();
            link::send(&messages);
            if self.workers.iter().all(|worker| worker.share.is_none()) {
                return answers;
            }
            let (rank, bytes) = link::receive();
            self.traffic.bytes += bytes.len() + messages.iter().map(|(_, bytes)| bytes.len()).sum::<usize>();
            let (started, worker) = (Instant::now(), &mut self.workers[rank as usize - 1]);
            let reply: Reply = link::unpack(&bytes);
            self.traffic.packing += started.elapsed();
            if let Err(reason) = &reply {
                tell(format_args!("warning: rank {rank} cannot track, and is left out: {reason}"));
                worker.has_failed = true;
            }
            answers.extend(worker.share.take().map(|share| (share, reply.ok())));
        }
    }

    pub fn dismiss(self) {
        if std::env::var_os("FAM_CLUSTER_STATS").is_some() {
            let Traffic { started, paths, paths_sent, bytes, tracking, packing } = self.traffic;
            let micros = |time: Duration, count: usize| 1e6 * time.as_secs_f64() / count.max(1) as f64;
            tell(format_args!(
                "cluster: {paths_sent} of {paths} paths sent; for each path {} bytes, {:.2} us of packing, \
                 {:.2} us of tracking, {:.2} us on rank 0 alone",
                bytes / paths_sent.max(1),
                micros(packing, paths_sent),
                micros(tracking, paths),
                micros(started.elapsed().saturating_sub(tracking), paths)
            ));
        }
        link::send(&Vec::from_iter(
            self.workers.iter().map(|worker| (worker.rank, link::pack(&Request::Stop))),
        ));
    }
}
