//! A program as a C99 file that needs no header and no library.

use num_complex::Complex64;

use super::Listing;
use crate::codegen::Op;
use crate::error::{Error, ErrorKind, Result};
use crate::number::Constant;

/// Each function's name, its arguments and its body.
const FUNCTIONS: [(&str, &str, &str); 7] = [
    ("add", "ab", "{a.re + b.re, a.im + b.im}"),
    ("sub", "ab", "{a.re - b.re, a.im - b.im}"),
    ("mul", "ab", "{a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}"),
    ("mul_add", "abc", "{c.re + (a.re * b.re - a.im * b.im), c.im + (a.re * b.im + a.im * b.re)}"),
    ("mul_sub", "abc", "{c.re - (a.re * b.re - a.im * b.im), c.im - (a.re * b.im + a.im * b.re)}"),
    ("neg", "a", "{-a.re, -a.im}"),
    ("recip", "a", "{a.re / size / norm, -a.im / size / norm}"),
];

const BEFORE_RECIPROCAL: &str = "    /* Scaled, so that the squares neither overflow nor underflow. */
    const double size = (a.re < 0 ? -a.re : a.re) + (a.im < 0 ? -a.im : a.im);
    const double norm = a.re / size * a.re + a.im / size * a.im;
";

fn function_name(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::Input(_) | Op::Constant(_) => return None,
        Op::Add(..) => "add",
        Op::Sub(..) => "sub",
        Op::Mul(..) => "mul",
        Op::MulAdd(..) => "mul_add",
        Op::MulSub(..) => "mul_sub",
        Op::Neg(_) => "neg",
        Op::Recip(_) => "recip",
    })
}

fn in_doubles(value: &Constant) -> Result<Complex64> {
    match value.beyond_doubles() {
        Some(_) => Err(Error::new(ErrorKind::Limit, "a constant is too large or too small for a double")),
        None => Ok(value.to_complex()),
    }
}

/// A literal that every compiler reads as exactly this double.
fn hexadecimal(value: f64) -> String {
    let (sign, bits) = (if value < 0.0 { "-" } else { "" }, value.abs().to_bits());
    let (exponent, fraction) = ((bits >> 52) as i32, format!("{:013x}", bits & ((1 << 52) - 1)));
    match (exponent, fraction.trim_end_matches('0')) {
        (0, "") => "0.0".into(),
        (0, fraction) => format!("{sign}0x0.{fraction}p-1022"),
        (_, fraction) => format!("{sign}0x1.{fraction:0<1}p{}", exponent - 1023),
    }
}

/// Text that can neither end a comment nor join lines.
fn commented(text: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || " _[](),.'/%+-~".contains(character);
    let escaped = |character: char| format!("<U+{:04X}>", u32::from(character));
    text.chars()
        .map(|character| if is_plain(character) { character.into() } else { escaped(character) })
        .collect()
}

impl Listing {
    pub fn c(&self) -> Result<String> {
        let part = self.part.name();
        let signature = format!("void fam_{part}(const double *in, double *out)");
        let mut text = self.c_manual(&signature);
        let [inputs, outputs] = [&self.inputs, &self.outputs].map(Vec::len);
        text += &format!(
            "enum {{ FAM_{0}_INPUTS = {inputs}, FAM_{0}_OUTPUTS = {outputs} }};\n\n",
            part.to_uppercase()
        );
        text += "typedef struct { double re, im; } fam_complex;\n\n";
        for (name, arguments, result) in FUNCTIONS {
            if self.program.ops.iter().any(|&op| function_name(op) == Some(name)) {
                let arguments: Vec<String> =
                    arguments.chars().map(|name| format!("fam_complex {name}")).collect();
                let (arguments, before) =
                    (arguments.join(", "), if name == "recip" { BEFORE_RECIPROCAL } else { "" });
                text += &format!(
                    "static inline fam_complex fam_{name}({arguments}) {{\n{before}    return (fam_complex){result};\n}}\n\n"
                );
            }
        }
        text += &format!("{signature};\n\n{signature} {{\n    (void)in, (void)out;\n");
        for (position, (&op, name)) in self.program.ops.iter().zip(self.value_names()).enumerate() {
            let (value, note) = match op {
                Op::Input(index) => (format!("{{in[{}], in[{}]}}", 2 * index, 2 * index + 1), name),
                Op::Constant(index) => {
                    let value = in_doubles(&self.program.constants[index as usize])?;
                    (
                        format!("{{{}, {}}}", hexadecimal(value.re), hexadecimal(value.im)),
                        name.replace("*I", "i"),
                    )
                }
                _ => {
                    let operands: Vec<String> = op.operands().map(|operand| format!("v{operand}")).collect();
                    (format!("fam_{}({})", function_name(op).unwrap_or_default(), operands.join(", ")), name)
                }
            };
            let note =
                if note.starts_with('%') { String::new() } else { format!(" /* {} */", commented(&note)) };
            text += &format!("    const fam_complex v{position} = {value};{note}\n");
        }
        for (index, position) in self.program.outputs.iter().enumerate() {
            text += &format!(
                "    out[{}] = v{position}.re, out[{}] = v{position}.im;\n",
                2 * index,
                2 * index + 1
            );
        }
        Ok(text + "}\n")
    }

    fn c_manual(&self, signature: &str) -> String {
        let mut text = format!(
            "/* Written by fam. {}.\n *\n *     {signature};\n *\n \
             * Complex number k of either array has its real part at [2 * k] and its imaginary part at\n \
             * [2 * k + 1], as in an array of double _Complex. The function keeps no state.\n",
            self.title()
        );
        if self.time.is_some() {
            text += " * Each parameter p has the value origin(p) + t * slope(p).\n";
        }
        for (array, names) in [("in", &self.inputs), ("out", &self.outputs)] {
            text += " *\n";
            for (index, name) in names.iter().enumerate() {
                text += &format!(" * {array} {index}: {}\n", commented(name));
            }
        }
        text + " */\n\n"
    }
}
