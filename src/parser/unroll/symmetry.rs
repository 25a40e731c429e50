//! Unrolls `symmetry` statements.

use rustc_hash::FxHashSet;

use super::Unroller;
use crate::draft::problem::{Outcome, Problem, Span, abridged};
use crate::family::{Expr, Node, Symmetry};
use crate::parser::tree::Term;

impl<'a> Unroller<'a> {
    pub(super) fn symmetry(&mut self, mappings: &'a [[Term<'a>; 2]], span: Span) -> Outcome<()> {
        let (mut images, mut mapped) = (self.identity_map()?, FxHashSet::default());
        for sides in mappings {
            let [places, values] = self.sides(sides, false)?;
            self.math.spend(self.math.graph.cone(&values.entries).len())?;
            if !self.math.graph.calls(&values.entries).is_empty() {
                return Err(Problem::new(
                    "a symmetry must be a rational function of the variables and parameters",
                )
                .at(sides[1].span));
            }
            let mut earlier = FxHashSet::default();
            // A symmetric array has each entry twice.
            for (&place, &image) in
                places.entries.iter().zip(&values.entries).filter(|&pair| earlier.insert(pair))
            {
                let Node::Variable(index) = self.math.graph.node(place) else {
                    return Err(
                        Problem::new("only variables can stand to the left of `->`").at(sides[0].span)
                    );
                };
                if !mapped.insert(index) {
                    let name = &self.family.variables[index as usize];
                    return Err(Problem::new(format!("`{name}` is mapped twice")).at(sides[0].span));
                }
                images[index as usize] = image;
            }
        }
        self.add_generator(images, span, false)
    }

    pub(super) fn permute(&mut self, arrays: &'a [Term<'a>], span: Span) -> Outcome<()> {
        let (mut blocks, mut seen) = (Vec::<Vec<usize>>::new(), FxHashSet::default());
        for (position, term) in arrays.iter().enumerate() {
            let (array, refuse) =
                (self.array(term)?, |message: String| Err(Problem::new(message).at(term.span)));
            let Some(&length) = array.shape.first().filter(|_| array.keys.is_empty()) else {
                return refuse("`permute` takes arrays of variables, with rows of one length".into());
            };
            if position > 0 && length != blocks.len() {
                return refuse(format!(
                    "this has {length} values of its first index, and the first array has {}",
                    blocks.len()
                ));
            }
            blocks.resize(length, Vec::new());
            for (at, &entry) in array.entries.iter().enumerate() {
                let Node::Variable(index) = self.math.graph.node(entry) else {
                    return refuse("`permute` moves only variables".into());
                };
                if !seen.insert(index) {
                    return refuse(format!("`{}` is moved twice", self.family.variables[index as usize]));
                }
                blocks[at * length / array.entries.len()].push(index as usize);
            }
        }
        // The first two change places, and all move on by one.
        for moved in (2..=blocks.len()).filter(|&moved| moved == 2 || moved == blocks.len()) {
            let mut images = self.identity_map()?;
            for (block, next) in blocks[..moved].iter().zip(blocks[..moved].iter().cycle().skip(1)) {
                block.iter().zip(next).for_each(|(&from, &to)| images[from] = self.math.graph.variable(to));
            }
            self.add_generator(images, span, true)?;
        }
        self.family.permutations.extend((blocks.len() > 1 && !seen.is_empty()).then_some(blocks));
        Ok(())
    }

    fn identity_map(&mut self) -> Outcome<Vec<Expr>> {
        self.math.spend(4 * self.family.variables.len())?;
        Ok(self.math.graph.variables(self.family.variables.len()))
    }

    fn add_generator(&mut self, images: Vec<Expr>, span: Span, is_implied: bool) -> Outcome<()> {
        // Finding the line reads the text up to it.
        self.math.spend(span.start / 16)?;
        let (line, column) = self.source.line_and_column(span.start);
        let text = self.source.slice(span).split_whitespace().collect::<Vec<_>>().join(" ");
        let description = format!("`{}` ({}:{line}:{column})", abridged(&text), self.source.name);
        self.family.symmetries.push(Symmetry { images, description, is_implied });
        Ok(())
    }
}
