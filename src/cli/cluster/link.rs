//! Messages between ranks. MPI's own blocking calls spin, so these poll, and sleep in between.

use std::time::{Duration, Instant};

use mpi::topology::{Rank, SimpleCommunicator};
use mpi::traits::{Communicator, Destination, Equivalence, Source};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::codegen::Homotopy;
use crate::runtime::{Batch, Outcome};

#[derive(Serialize, Deserialize)]
pub(super) enum Request {
    Track {
        /// Where the rank keeps the engine.
        slot: usize,
        /// Sent only if the slot does not hold it yet, with whether it is to be compiled.
        engine: Option<Box<(Homotopy, bool)>>,
        threads: usize,
        batch: Batch,
    },
    Stop,
}

/// The outcomes, or why the rank cannot track.
pub(super) type Reply = Result<Vec<Outcome>, String>;

pub(super) fn pack(message: &impl Serialize) -> Vec<u8> {
    postcard::to_extend(message, Vec::new()).expect("plain data can be serialised")
}

pub(super) fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("every rank runs the same build of fam")
}

/// Sleeps are a small part of the time waited so far, so a short wait is hardly prolonged.
fn poll<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        // A long message moves only while MPI is being called.
        if let Some(value) = (0..8).find_map(|_| attempt()) {
            return value;
        }
        std::thread::sleep(
            (started.elapsed() / 16).clamp(Duration::from_micros(20), Duration::from_millis(5)),
        );
    }
}

pub(super) fn send(messages: &[(Rank, Vec<u8>)]) {
    let world = SimpleCommunicator::world();
    mpi::request::scope(|scope| {
        let mut requests = Vec::new();
        for (rank, bytes) in messages {
            requests.push(world.process_at_rank(*rank).immediate_send(scope, &bytes[..]));
        }
        poll(|| {
            requests = requests.drain(..).filter_map(|request| request.test().err()).collect();
            requests.is_empty().then_some(())
        });
    });
}

/// The next message from any rank.
pub(super) fn receive() -> (Rank, Vec<u8>) {
    let world = SimpleCommunicator::world();
    let (message, status) = poll(|| world.any_process().immediate_matched_probe());
    let mut bytes = vec![0u8; status.count(u8::equivalent_datatype()) as usize];
    mpi::request::scope(|scope| {
        let mut request = Some(message.immediate_matched_receive_into(scope, &mut bytes[..]));
        poll(|| {
            request = request.take().and_then(|request| request.test().err());
            request.is_none().then_some(())
        });
    });
    (status.source_rank(), bytes)
}
