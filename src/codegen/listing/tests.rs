use std::process::Command;

use num_complex::Complex64;

use super::stats::Tree;
use super::{Listing, Part};
use crate::codegen::Interpreter;
use crate::family::Family;
use crate::number::Constant;
use crate::random::Random;

/// Overdetermined and rational, with every kind of operation and with the names that listings want.
const AWKWARD: &str = "variables t, f  parameters H, b
    let s = t * f + H
    equation s^5 - (1/3 + 2*I) * t * b = 0.1
    equation -(s * f / (t - b))
    equation t - f * H * b + s + sqrt(2)";

fn listing(text: &str, part: Part) -> Listing {
    Listing::new(&Family::parse(text).unwrap(), part).unwrap()
}

fn interpret(listing: &Listing, inputs: &[Complex64]) -> Vec<Complex64> {
    Interpreter::new(&listing.program).evaluate(inputs, &[])
}

/// Compiles the C with a `main` that prints the bits of each output.
fn run_c(listing: &Listing, inputs: &[Complex64]) -> Vec<Complex64> {
    let folder = tempfile::tempdir().unwrap();
    let inputs: String = inputs.iter().map(|z| format!("{:e}, {:e}, ", z.re, z.im)).collect();
    let (part, size) = (listing.part.name(), 2 * listing.outputs.len());
    let main = format!(
        "#include <stdio.h>\n#include <string.h>\nvoid fam_{part}(const double *, double *);
         int main(void) {{
             double in[] = {{{inputs}}}, out[{size}];
             unsigned long long bits;
             fam_{part}(in, out);
             for (int k = 0; k < {size}; k++) {{ memcpy(&bits, out + k, 8); printf(\"%llu \", bits); }}
         }}\n"
    );
    std::fs::write(folder.path().join("main.c"), main).unwrap();
    std::fs::write(folder.path().join("program.c"), listing.c().unwrap()).unwrap();
    let flags = "-std=c99 -pedantic -Wall -Wextra -Werror main.c program.c -o run".split(' ');
    let compiled = Command::new("cc").args(flags).current_dir(&folder).output().unwrap();
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
    let printed =
        String::from_utf8(Command::new(folder.path().join("run")).output().unwrap().stdout).unwrap();
    let parts: Vec<f64> =
        printed.split_whitespace().map(|bits| f64::from_bits(bits.parse().unwrap())).collect();
    parts.chunks(2).map(|pair| Complex64::new(pair[0], pair[1])).collect()
}

fn assert_close(found: &[Complex64], wanted: &[Complex64], tolerance: f64) {
    assert_eq!(found.len(), wanted.len());
    for (found, wanted) in found.iter().zip(wanted) {
        assert!((found - wanted).norm() <= tolerance * (1.0 + wanted.norm()), "{found} is not {wanted}");
    }
}

#[test]
fn compiled_c_agrees_with_the_interpreter() {
    for part in [Part::System, Part::Jacobian, Part::Homotopy] {
        let listing = listing(AWKWARD, part);
        let inputs = Random::new(1, "inputs").generic_vector(listing.inputs.len());
        assert_close(&run_c(&listing, &inputs), &interpret(&listing, &inputs), 1e-13);
    }
}

#[test]
fn c_constants_are_exact_to_the_bit() {
    let wanted = [(0.1, 0.0), (2.0, -1.0 / 3.0), (-3e-320, f64::MIN_POSITIVE), (f64::MAX, 0.0)];
    let wanted = wanted.map(|(re, im)| Complex64::new(re, im));
    let mut family = Family::parse("variables x  equation x").unwrap();
    family.equations =
        wanted.map(|value| family.graph.constant(Constant::from_complex(value).unwrap())).into();
    assert_eq!(run_c(&Listing::new(&family, Part::System).unwrap(), &[Complex64::ZERO]), wanted);
}

#[test]
fn the_homotopy_is_the_system_on_the_segment_with_its_derivatives() {
    let (system, homotopy) = (listing(AWKWARD, Part::System), listing(AWKWARD, Part::Homotopy));
    let inputs = Random::new(2, "inputs").generic_vector(7);
    let values = |moved: usize, step: f64| {
        let mut z = inputs.clone();
        z[moved] += step;
        interpret(&system, &[z[0], z[1], z[3] + z[2] * z[5], z[4] + z[2] * z[6]])
    };
    let slope = |row: usize, input| (values(input, 1e-6)[row] - values(input, -1e-6)[row]) / 2e-6;
    let mut wanted = values(0, 0.0);
    wanted.extend((0..6).map(|entry| slope(entry / 2, entry % 2)).chain((0..3).map(|row| slope(row, 2))));
    assert_close(&interpret(&homotopy, &inputs), &wanted, 1e-7);
    assert_eq!(homotopy.inputs, ["t", "f", "t_", "origin(H)", "origin(b)", "slope(H)", "slope(b)"]);
    assert_eq!(homotopy.outputs[11], "dH_[3]/dt_");
}

#[test]
fn text_has_the_users_names() {
    let text =
        listing("variables x, y  let r = x^2 + y  equation r * r = 3/4  equation r - x", Part::System).text();
    let steps = "%1 = x * x\nr = y + %1\n%2 = r * r\n%3 = %2 - 3/4\n%4 = r - x\n";
    assert!(
        text.ends_with(&format!("input x, y\n\n{steps}\noutput f[1] = %3\noutput f[2] = %4\n")),
        "{text}"
    );
}

#[test]
fn any_name_stays_text() {
    let mut family = Family::parse("variables x  equation x^2 = 2").unwrap();
    family.variables[0] = "*/ \"quoted\" ??/\n#error \\".into();
    let listing = Listing::new(&family, Part::System).unwrap();
    assert_eq!(run_c(&listing, &[3.0.into()]), [7.0.into()]);
    assert!(listing.dot().contains(r#"[label="*/ \"quoted\" ??/ #error \\", shape=ellipse]"#));
}

#[test]
fn formulas_as_written_share_nothing() {
    let text = "variables x, y  let s = x + y  equation s^3 * x  equation y";
    // (x + y) (x + y) (x + y) x, and twice 3 (x + y) (x + y) (x' + y') x + (x + y) (x + y) (x + y) x'.
    assert_eq!(listing(text, Part::System).as_written, Tree([3, 3, 0, 0]));
    assert_eq!(listing(text, Part::Jacobian).as_written, Tree([14, 14, 0, 0]));

    let mut family = Family::parse("variables x  equation x").unwrap();
    for _ in 0..70 {
        family.equations[0] = family.graph.add(family.equations[0], family.equations[0]);
    }
    assert!(Listing::new(&family, Part::System).unwrap().stats().contains("over 1e19            70"));
}
