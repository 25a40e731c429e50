//! A program for people: as lines of text, and as a graph in DOT. Both use the user's own names.

use rustc_hash::FxHashMap;

use super::Listing;
use crate::codegen::Op;
use crate::number::Constant;

/// An exact constant with a longer text than this is shown rounded.
const LONGEST_CONSTANT: usize = 40;
const LINE_WIDTH: usize = 100;

fn constant_text(value: &Constant) -> String {
    let (exact, rounded) = (value.to_string(), value.to_complex());
    match exact.len() {
        ..=LONGEST_CONSTANT if exact.starts_with('-') => format!("({exact})"),
        ..=LONGEST_CONSTANT => exact,
        _ if value.is_real() => format!("~{:e}", rounded.re),
        _ => format!("~({:e} + {:e}*I)", rounded.re, rounded.im),
    }
}

/// `None` for an input or a constant.
fn formula<'a>(op: Op, name: impl Fn(u32) -> &'a str) -> Option<String> {
    Some(match op {
        Op::Input(_) | Op::Constant(_) => return None,
        Op::Add(a, b) => format!("{} + {}", name(a), name(b)),
        Op::Sub(a, b) => format!("{} - {}", name(a), name(b)),
        Op::Mul(a, b) => format!("{} * {}", name(a), name(b)),
        Op::MulAdd(a, b, c) => format!("{} + {} * {}", name(c), name(a), name(b)),
        Op::MulSub(a, b, c) => format!("{} - {} * {}", name(c), name(a), name(b)),
        Op::Neg(a) => format!("-{}", name(a)),
        Op::Recip(a) => format!("1 / {}", name(a)),
    })
}

fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", escaped.replace(char::is_control, " "))
}

impl Listing {
    /// What each operation's value is called. A `let` in a loop names many values, which are numbered.
    pub(super) fn value_names(&self) -> Vec<String> {
        let labels: FxHashMap<_, _> = self.labels.iter().rev().map(|(expr, label)| (*expr, label)).collect();
        let mut uses: FxHashMap<&String, usize> = self.inputs.iter().map(|name| (name, 1)).collect();
        let mut unnamed = 0;
        let name = |(&op, source): (&Op, &Option<_>)| match (op, source.and_then(|expr| labels.get(&expr))) {
            (Op::Input(index), _) => self.inputs[index as usize].clone(),
            (Op::Constant(index), _) => constant_text(&self.program.constants[index as usize]),
            (_, Some(&label)) => match *uses.entry(label).and_modify(|count| *count += 1).or_insert(1) {
                1 => label.clone(),
                count => format!("{label}%{count}"),
            },
            (_, None) => {
                unnamed += 1;
                format!("%{unnamed}")
            }
        };
        self.program.ops.iter().zip(&self.program.sources).map(name).collect()
    }

    pub fn text(&self) -> String {
        let mut lines = vec![format!("# {}", self.title())];
        for (index, name) in self.inputs.iter().enumerate() {
            match lines.last_mut().filter(|line| index > 0 && line.len() + name.len() + 2 <= LINE_WIDTH) {
                Some(line) => line.extend([", ", name]),
                None => lines.push(format!("input {name}")),
            }
        }
        let names = self.value_names();
        let name = |position: u32| names[position as usize].as_str();
        let steps = self.program.ops.iter().zip(&names);
        lines.push(String::new());
        lines.extend(steps.filter_map(|(&op, target)| Some(format!("{target} = {}", formula(op, name)?))));
        lines.push(String::new());
        let outputs = self.outputs.iter().zip(&self.program.outputs);
        lines.extend(outputs.map(|(output, &position)| format!("output {output} = {}", name(position))));
        lines.join("\n") + "\n"
    }

    pub fn dot(&self) -> String {
        let names = self.value_names();
        let mut text = format!("digraph {} {{\n  node [shape=box];\n", self.part.name());
        for (position, (&op, name)) in self.program.ops.iter().zip(&names).enumerate() {
            let (label, style) = match formula(op, |operand| &names[operand as usize]) {
                Some(formula) => (format!("{name} = {formula}"), ""),
                None if matches!(op, Op::Input(_)) => (name.clone(), ", shape=ellipse"),
                None => (name.clone(), ", shape=plaintext"),
            };
            text += &format!("  v{position} [label={}{style}];\n", quoted(&label));
            op.operands().for_each(|operand| text += &format!("  v{operand} -> v{position};\n"));
        }
        for (index, (name, position)) in self.outputs.iter().zip(&self.program.outputs).enumerate() {
            text += &format!("  out{index} [label={}, shape=ellipse, peripheries=2];\n", quoted(name));
            text += &format!("  v{position} -> out{index};\n");
        }
        text + "}\n"
    }
}
