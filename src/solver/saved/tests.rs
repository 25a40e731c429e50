use std::sync::Mutex;

use sha2::{Digest, Sha256};

use super::*;
use crate::random::Random;
use crate::solver::run::context::Host;

const CUBIC: &str = "variables x, y  parameters a, b  equation x^3 + a*x = b  equation y^2 = x";

/// Keeps a checkpoint of every round.
struct Recorder(Origin, Mutex<Vec<Vec<u8>>>);

impl Host for Recorder {
    fn saves(&self) -> bool {
        true
    }
    fn wants_checkpoint(&self) -> bool {
        true
    }
    fn save(&self, memory: &Memory) {
        self.1.lock().unwrap().push(encode(&self.0, memory));
    }
}

fn checkpoints(family: &Family, options: &SolveOptions) -> Vec<Vec<u8>> {
    let host = Recorder(Origin::of(family, options), Mutex::default());
    SolvedFamily::in_context(family, &Context::new(options, &host, Memory::new())).unwrap();
    host.1.into_inner().unwrap()
}

fn reseal(bytes: &mut Vec<u8>) {
    bytes.truncate(bytes.len() - 32);
    let checksum = Sha256::digest(&*bytes);
    bytes.extend_from_slice(&checksum);
}

#[test]
fn every_checkpoint_reads_back_and_leads_to_all_solutions() {
    for (text, generic) in
        [(CUBIC.to_owned(), false), (CUBIC.to_owned(), true), (format!("{CUBIC} symmetry y -> -y"), false)]
    {
        let (family, options) =
            (Family::parse(&text).unwrap(), SolveOptions { generic, ..SolveOptions::default() });
        let files = checkpoints(&family, &options);
        assert!(files.len() > 2);
        for bytes in files.iter().step_by(files.len().div_ceil(6)).chain(files.last()) {
            let (origin, memory) = decode(bytes).unwrap();
            assert_eq!(&encode(&origin, &memory), bytes);
            let solved = SolvedFamily::from_bytes(&family, bytes, &options).unwrap();
            assert_eq!(solved.degree(), 6);
            assert_eq!(
                SolvedFamily::from_bytes(&family, &solved.to_bytes(), &options)
                    .unwrap()
                    .system
                    .start
                    .unwrap()
                    .fibre,
                solved.system.start.unwrap().fibre
            );
        }
    }
}

#[test]
fn a_file_serves_only_the_question_that_it_answers() {
    let origin = |text: &str, options: &SolveOptions| Origin::of(&Family::parse(text).unwrap(), options);
    let usual = SolveOptions::default();
    let check = |text: &str, options: &SolveOptions, reason: Option<&str>| match (
        origin(CUBIC, &usual).check(&origin(text, options)),
        reason,
    ) {
        (Ok(()), None) => {}
        (Err(error), Some(reason)) if error.to_string().contains(reason) => {}
        (outcome, _) => panic!("{text}: {outcome:?}"),
    };
    check(&CUBIC.replace("x^3 + a*x", "x * (a + x^2)"), &usual, None);
    check(&format!("{CUBIC} target a = 1, b = 2"), &SolveOptions { seed: 9, ..usual.clone() }, None);
    check(&CUBIC.replace("x^3", "x^4"), &usual, Some("another family"));
    check(&format!("{CUBIC} nonzero x"), &usual, Some("another family"));
    check(&format!("{CUBIC} seed x = 1"), &usual, Some("`seed`"));
    check(&format!("{CUBIC} symmetry y -> -y"), &usual, Some("`symmetry`"));
    check(CUBIC, &SolveOptions { generic: true, ..usual.clone() }, Some("as it is written"));
    check(
        CUBIC,
        &SolveOptions { components: Components::Dominant, ..usual.clone() },
        Some("every component"),
    );
}

#[test]
fn damage_is_noticed_and_forged_files_do_no_harm() {
    let (family, options) = (Family::parse(CUBIC).unwrap(), SolveOptions::default());
    let files = checkpoints(&family, &options);
    let mut random = Random::new(1, "damage");
    for bytes in [&files[2], &files[files.len() - 1]] {
        assert!((0..bytes.len()).all(|length| decode(&bytes[..length]).is_err()));
        for position in 0..bytes.len() {
            let mut forged = bytes.clone();
            forged[position] ^= 1 + random.below(255) as u8;
            assert!(decode(&forged).is_err());
            reseal(&mut forged);
            if decode(&forged).is_ok() && random.below(30) == 0 {
                let options = SolveOptions {
                    backend: crate::Backend::Interpreter,
                    stop: Some(crate::Stop::Stable(Some(2))),
                    ..options.clone()
                };
                let _ = SolvedFamily::from_bytes(&family, &forged, &options);
            }
        }
    }
    let mut newer = files[0].clone();
    newer[MAGIC.len()] = 4;
    assert!(decode(&newer).unwrap_err().to_string().contains("format version 4"));
}
