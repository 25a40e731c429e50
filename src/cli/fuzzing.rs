//! What the targets in `fuzz/` run: each reader of a user's bytes, and what must hold of what it accepts.
//! Each says whether the input was accepted. The tests run them on the seeds.

use std::sync::LazyLock;
use std::time::Duration;

use sha2::{Digest, Sha256};

use super::points::Mark;
use super::points::table::Table;
use crate::parser::{self, Format, decode};
use crate::solver::run::context::{Context, Silent};
use crate::solver::saved;
use crate::{Backend, Complex64, ErrorKind, Family, SolveOptions, SolvedFamily};

fn parsed(text: &str) -> Family {
    Family::parse(text).expect("a valid family")
}

static WITH_ARRAYS: LazyLock<Family> =
    LazyLock::new(|| parsed("variables x  parameters a, größe, p[1..2, 1..2]  equation x = a + p[1, 2]"));

const DEGENERATE: [&str; 3] = ["no equation uses", "division by zero", "always zero"];

/// A family that is read must mean the same once it is written and read again.
fn family(bytes: &[u8], format: Format) -> bool {
    let text = decode(bytes).ok().filter(|text| parser::format_of(text) == format);
    let Some(family) = text.and_then(|text| Family::parse(&text).ok()) else { return false };
    let written = parser::write_family(&family, Format::Fam).expect("every family can be written as .fam");
    match Family::parse(&written) {
        Ok(again) if (again.variables(), again.parameters()) == (family.variables(), family.parameters()) => {
            // A power of a root is simplified when it is read.
            let has_calls = !family
                .graph
                .calls(&[&family.equations[..], &family.nonzero, &family.query.roots()].concat())
                .is_empty();
            // The rounding in a fingerprint depends on how a constant is written.
            assert!(
                has_calls || family.rounded_form.is_some() || again.fingerprint() == family.fingerprint(),
                "{written}"
            );
        }
        Ok(_) => assert_ne!(format, Format::Fam, "the names changed:\n{written}"),
        // Regrouping can bring to light that a variable cancels, or that a guard is identically zero.
        Err(error) if DEGENERATE.iter().any(|cause| error.to_string().contains(cause)) => {}
        Err(error) => assert_eq!(error.kind(), ErrorKind::Limit, "{error}\n{written}"),
    }
    true
}

/// `.fam` input.
pub fn fam(bytes: &[u8]) -> bool {
    family(bytes, Format::Fam)
}

/// PHCpack input.
pub fn phcpack(bytes: &[u8]) -> bool {
    family(bytes, Format::Phcpack)
}

/// Bertini input.
pub fn bertini(bytes: &[u8]) -> bool {
    family(bytes, Format::Bertini)
}

/// A list of solutions, in any of its formats.
pub fn solutions(bytes: &[u8]) -> bool {
    static FAMILY: LazyLock<Family> = LazyLock::new(|| parsed("variables x, y  equation [x, y]"));
    let Ok(parser::ListedPoints { points, .. }) =
        decode(bytes).and_then(|text| parser::read_solutions("", &text, &FAMILY))
    else {
        return false;
    };
    assert!(points.iter().all(|point| point.len() == 2 && point.iter().all(|value| value.is_finite())));
    true
}

/// The points file of a sweep.
pub fn points(bytes: &[u8]) -> bool {
    let read = |mark: &Option<Mark>| {
        let source = Box::new(std::io::Cursor::new(bytes.to_vec()));
        let Ok(mut table) = Table::open(source, String::new(), &WITH_ARRAYS, *mark) else { return false };
        let width = table.parameters().len();
        let rows: Vec<_> = table.rows(usize::MAX);
        assert!(rows.iter().flatten().all(|row| row.len() == width));
        rows.iter().all(Result::is_ok)
    };
    [None, Some(Mark::Comma)].iter().filter(|mark| read(mark)).count() > 0
}

/// The text of `--at`, and of one constant.
pub fn values(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let constant = parser::parse_constant(&text);
    if let Ok(value) = &constant {
        assert!(value.to_complex().is_finite());
    }
    parser::parse_assignments(&WITH_ARRAYS, "--at", &text).is_ok() || constant.is_ok()
}

/// A saved file, whose checksum is mended so that damage gets past it, and the solve that starts from it.
pub fn saved(bytes: &[u8]) -> bool {
    static FAMILY: LazyLock<Family> =
        LazyLock::new(|| parsed("variables x, y  parameters a, b  equation x^3 + a*x = b  equation y^2 = x"));
    let content = &bytes[..bytes.len().saturating_sub(32)];
    let Ok((_, memory)) = saved::decode(&[content, &Sha256::digest(content)].concat()) else { return false };
    let options = SolveOptions {
        backend: Backend::Interpreter,
        timeout: Some(Duration::from_millis(20)),
        ..SolveOptions::default()
    };
    SolvedFamily::in_context(&FAMILY, &Context::new(&options, &Silent, memory))
        .and_then(|solved| solved.solve_at(&[-21.0, -20.0].map(Complex64::from)))
        .is_ok_and(|result| {
            assert!(result.solutions.len() <= 6, "the family has 6 solutions");
            true
        })
}

/// A certificate. Whatever it claims, no more may be proved than is true.
pub fn certificate(bytes: &[u8]) -> bool {
    static FAMILY: LazyLock<Family> = LazyLock::new(|| {
        parsed("variables x, y  parameters a  equation x^2 + y^2 = a  equation x * y = 0.1")
    });
    let Ok(certificate) = FAMILY.check_certificate(&String::from_utf8_lossy(bytes), &[]) else {
        return false;
    };
    assert!(certificate.distinct() <= 4 && certificate.is_complete() == (certificate.distinct() == 4));
    true
}

#[test]
fn every_seed_is_accepted() {
    type Target = fn(&[u8]) -> bool;
    let targets: [(&str, &str, Target); 8] = [
        ("fuzz/fam", "", fam),
        ("fuzz/phcpack", "", phcpack),
        ("fuzz/bertini", "", bertini),
        ("fuzz/solutions", "", solutions),
        ("fuzz/points", "", points),
        ("fuzz/values", "", values),
        ("", "saved-", saved),
        ("", "certificate-", certificate),
    ];
    for (folder, prefix, target) in targets {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(folder);
        let files = std::fs::read_dir(&folder).unwrap().map(Result::unwrap);
        let seeds: Vec<_> =
            files.filter(|file| file.file_name().to_string_lossy().starts_with(prefix)).collect();
        assert!(!seeds.is_empty(), "{folder:?} {prefix}");
        for seed in seeds {
            assert!(target(&std::fs::read(seed.path()).unwrap()), "{seed:?}");
        }
    }
}
