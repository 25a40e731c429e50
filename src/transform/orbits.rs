//! Decides which symmetries the solver gets. Those that it does not get still number the orbits of the list.

use rustc_hash::FxHashSet;

use super::Rewritten;
use crate::draft::problem::{Outcome, Problem};
use crate::family::{Derived, Expr, Family, Node, Permutations, Unknown, orbit_count};

/// With a large group, a system with at most this many paths by its degrees is still solved whole, since counts then
/// check the list. The second is for equations that the group only permutes, whose families often have many components.
const MOST_PATHS_IF_INVARIANT: u64 = 100_000;
const MOST_PATHS: u64 = 10_000_000;
/// A start system with more orbits than this leaves the search to loops.
const MOST_ORBITS: u128 = 2_000_000;

impl Rewritten {
    /// The model has `own` variables.
    pub(super) fn up_to_symmetry(mut self, own: usize) -> Outcome<Self> {
        self.result.orbits = self.with_own_equations(own)?;
        let family = &self.draft.family;
        let is_kept =
            family.variables.len() == own && (!family.has_large_group() || self.prepare_orbits()?);
        if !is_kept {
            let family = &mut self.draft.family;
            (family.symmetries, family.permutations) = Default::default();
        }
        Ok(self)
    }

    /// The permutations of all the system's unknowns, if a start system that keeps them has far fewer paths.
    fn with_own_equations(&mut self, own: usize) -> Outcome<Option<Permutations>> {
        let (family, math) = (&self.draft.family, &mut self.draft.math);
        if !family.has_large_group() || family.equations.len() != family.variables.len() {
            return Ok(None);
        }
        math.spend(math.graph.len().saturating_mul(64 * family.permutations.len()))?;
        let mut graph = math.graph.clone();
        let (equations, permutations) = (graph.numerators(&family.equations), self.with_added_unknowns(own));
        let degrees =
            Vec::from_iter(graph.degrees_in_variables(&equations).iter().map(|degree| degree.numerator));
        let is_large = orbit_count(&Vec::new(), degrees.clone()) > MOST_PATHS_IF_INVARIANT.into();
        let is_even = |blocks: &Vec<Vec<usize>>| blocks.iter().all(|block| block.len() == blocks[0].len());
        let rows = (is_large && permutations.iter().all(is_even))
            .then(|| graph.own_equations(&equations, self.draft.family.parameters.len(), &permutations));
        let paths =
            |rows: Vec<usize>| orbit_count(&permutations, rows.into_iter().map(|row| degrees[row]).collect());
        let is_few = rows.flatten().is_some_and(|rows| paths(rows) <= MOST_ORBITS);
        Ok((is_few && self.has_even_guards() && self.uneven_requirement()?.is_none()).then_some(permutations))
    }

    /// Whether the symmetries only permute what the model keeps from zero, up to signs.
    fn has_even_guards(&self) -> bool {
        let (family, mut graph) = (&self.draft.family, self.draft.math.graph.clone());
        let guards =
            [graph.denominators(&[&family.equations[..], &family.nonzero].concat()), family.nonzero.clone()]
                .concat();
        let squares = Vec::from_iter(guards.into_iter().map(|guard| graph.pow(guard, 2)));
        let (source, parameters) = (graph.clone(), graph.parameters(family.parameters.len()));
        family.symmetries.iter().filter(|symmetry| symmetry.is_implied).all(|symmetry| {
            let mut images = graph.variables(family.variables.len());
            images[..symmetry.images.len()].copy_from_slice(&symmetry.images);
            let moved = graph.import(&source, &squares, &images, &parameters);
            graph.classes(&[&squares[..], &moved].concat()).iter().all(|&class| class < squares.len())
        })
    }

    /// An unknown that a rewriting has added moves with a block if it is made from that block alone.
    fn with_added_unknowns(&self, own: usize) -> Permutations {
        let (graph, unknowns) = (&self.draft.math.graph, &self.result.unknowns);
        let variables_in = |roots: &[Expr]| {
            let variable =
                |expr| if let Node::Variable(index) = graph.node(expr) { Some(index as usize) } else { None };
            Vec::from_iter(graph.cone(roots).into_iter().filter_map(variable))
        };
        let mut gradients =
            self.result.curvature.iter().flat_map(|curvature| curvature.constraints.chunks(own.max(1)));
        let mut permutations = self.draft.family.permutations.clone();
        for (added, unknown) in unknowns.iter().enumerate().skip(own) {
            let sources = match *unknown {
                Unknown::Sine(angle) => vec![angle],
                Unknown::Defined(value) => variables_in(&[value]),
                _ => variables_in(gradients.next().unwrap_or_default()),
            };
            for blocks in &mut permutations {
                let mut holders = blocks.iter_mut().filter(|block| block.iter().any(|j| sources.contains(j)));
                if let (Some(block), None) = (holders.next(), holders.next()) {
                    block.push(added);
                }
            }
        }
        permutations
    }

    /// Whether the system is to be solved an orbit at a time.
    fn prepare_orbits(&mut self) -> Outcome<bool> {
        let mut system = Family { graph: self.draft.math.graph.clone(), ..self.draft.family.clone() };
        let (graph, equations) = (&mut system.graph, &system.equations);
        self.draft.math.spend(
            (graph.len() + 16 * graph.cone(equations).len())
                .saturating_mul(system.symmetries.len() + equations.len().min(256) / 16),
        )?;
        let paths = graph
            .degrees_in_variables(equations)
            .iter()
            .fold(1, |paths: u64, degree| paths.saturating_mul(degree.numerator.max(1)));
        let parameters = graph.parameters(system.parameters.len());
        let is_invariant = system.symmetries.iter().all(|symmetry| {
            let images = graph.import(&self.draft.math.graph, equations, &symmetry.images, &parameters);
            graph.are_equal(&images, equations)
        });
        let (has_parameters, is_square) =
            (system.parameters_in(equations).contains(&true), equations.len() == system.variables.len());
        let is_large = paths > if is_invariant { MOST_PATHS_IF_INVARIANT } else { MOST_PATHS };
        let is_seeded = system.seed.is_some() && has_parameters;
        if is_large
            && is_invariant
            && is_square
            && !is_seeded
            && !(has_parameters && system.is_irreducible_by_form())
        {
            self.free_constant_terms()?;
        } else if !(has_parameters && is_large || is_seeded) {
            return Ok(false);
        }
        if let Some(uneven) = self.uneven_requirement()? {
            let message = "this `require` tells solutions of one orbit apart, and the system is solved an orbit at a time";
            let help = "one solution of each orbit is listed in any case; require the same of every block, or leave this out";
            return Err(Problem::new(message).at(self.draft.spans.requirements[uneven]).help(help));
        }
        let (order, count) = (self.draft.family.permutation_count(), &mut self.draft.family.count);
        *count = count.map(|count| if count.is_multiple_of(order) { count / order } else { count });
        self.say("one solution stands for all that differ from it by `symmetry permute`");
        Ok(true)
    }

    /// Only one solution of an orbit is tested, so all must fare alike.
    fn uneven_requirement(&mut self) -> Outcome<Option<usize>> {
        let (requirements, family) = (&self.query.requirements, &self.draft.family);
        let (values, mut graph) = (
            Vec::from_iter(requirements.iter().map(|requirement| requirement.value)),
            self.draft.math.graph.clone(),
        );
        let parameters = graph.parameters(family.parameters.len());
        for symmetry in &family.symmetries {
            self.draft.math.spend(graph.len())?;
            let images = graph.import(&self.draft.math.graph, &values, &symmetry.images, &parameters);
            let classes = graph.classes(&[&values[..], &images].concat());
            let (own, moved) = classes.split_at(values.len());
            let known = FxHashSet::from_iter(
                own.iter().zip(requirements).map(|(class, requirement)| (class, requirement.signs)),
            );
            let mut moved = moved.iter().zip(requirements);
            if let uneven @ Some(_) =
                moved.position(|(class, requirement)| !known.contains(&(class, requirement.signs)))
            {
                return Ok(uneven);
            }
        }
        Ok(None)
    }

    /// Loops then reach every orbit, and paths from there every isolated solution.
    fn free_constant_terms(&mut self) -> Outcome<()> {
        for row in 0..self.draft.family.equations.len() {
            let [term] = self.add_derived([format!("constant{}", row + 1)], Derived::Value(Expr::ZERO))?;
            let equation = &mut self.draft.family.equations[row];
            *equation = self.draft.math.sub(*equation, term)?;
        }
        self.draft.family.count = None;
        self.say("each equation has one more parameter for a constant term, which is zero at the target");
        Ok(())
    }
}
