//! Evidence in words. Nothing reads these again.

use super::status::is_confirmed;
use crate::cancel::Interruption;
use crate::solver::run::doubt::{Doubt, DoubtKind};
use crate::solver::run::evidence::{Basis, Bound, Concern, Evidence, Size, Source};
use crate::solver::run::result::{Scope, Status};
use crate::words::counted;

pub(super) struct Facts<'a> {
    pub size: Size,
    pub evidence: &'a Evidence,
    pub expected: Option<usize>,
}

fn name(Bound { count, source }: Bound) -> String {
    let source = match source {
        Source::MixedVolume => "the mixed volume",
        Source::Bezout => "the Bézout number of the start system",
        Source::Given => "the given count",
        Source::GenericCount => "the exact count of a generic member",
        Source::GenericPaths => "the number of solutions that a start system gives a generic member",
        Source::Saved => "the count that the saved search had met",
    };
    format!("{source}, {count}")
}

impl Facts<'_> {
    pub fn status(&self, status: Status, doubts: &[Doubt]) -> String {
        let evidence = self.evidence;
        let reason = match &evidence.basis {
            _ if status == Status::Incomplete => {
                let cause = doubts.first().filter(|doubt| doubt.kind.is_grave());
                return cause.map_or_else(|| "no search was finished".into(), |doubt| doubt.detail.clone());
            }
            Basis::Proof { sentence, .. } => return sentence.clone(),
            Basis::Trace => "the trace test passed".to_owned(),
            _ if is_confirmed(self.size, evidence) => format!("reached the exact count, {}", self.size.total),
            _ if let Some(bound) = evidence.bound => {
                let trust = if bound.source == Source::Given { ", which is taken on trust" } else { "" };
                match bound.count == self.size.total {
                    true => format!("reached {}{trust}", name(bound)),
                    false => {
                        format!("every path is accounted for, and they are as many as {}{trust}", name(bound))
                    }
                }
            }
            Basis::Stable { cycles, fruitless_paths, could_grow } => format!(
                "no new solution in the last {fruitless_paths} paths, on a graph with {cycles} cycles, which is evidence and no proof{}",
                if *could_grow {
                    ""
                } else {
                    "; the graph could not grow, and such a graph often misses solutions"
                }
            ),
            _ => {
                "there are fewer independent equations than variables, so no solution is isolated".to_owned()
            }
        };
        let scope = match evidence.scope {
            Scope::System => "the whole system",
            Scope::Torus => "the whole torus",
            Scope::Component => "one component only",
            Scope::ComponentsReached => "the components reached only",
        };
        let may_lack_far_roots = doubts.iter().any(|doubt| doubt.kind == DoubtKind::Diverged);
        let caveat = if may_lack_far_roots { "; very large solutions may be missing" } else { "" };
        format!("{reason}; this covers {scope}{caveat}")
    }

    pub fn doubt(&self, Concern { kind, count, is_inherited }: Concern) -> String {
        let (paths, found) = (counted(count, "path"), self.size.total);
        let text = match kind {
            DoubtKind::Interrupted => return Interruption::Cancelled.as_str().into(),
            DoubtKind::TimedOut => return Interruption::TimedOut.as_str().into(),
            DoubtKind::NoSearch if let Basis::Refused(reason) = &self.evidence.basis => return reason.clone(),
            DoubtKind::NoSearch => "no regular point was found to start from; rescaling the variables may help".into(),
            DoubtKind::Short if is_inherited => format!("the list is {count} short of the given count"),
            DoubtKind::Short => match (self.evidence.exact_total(), self.evidence.bound) {
                (Some(total), _) if total == found + count => format!(
                    "an exact count gives {}, with multiplicity",
                    counted(count, "more solution")
                ),
                _ if self.evidence.given == Some(found + count) => format!("found {found}, short of the given count, {}", found + count),
                (_, Some(bound)) if self.expected.is_some() => format!("found {found}, short of {}", name(bound)),
                _ => format!("{paths} to this system could not be accounted for"),
            },
            DoubtKind::Surplus => format!(
                "there can be only {}, with multiplicity, so some points listed may repeat, or only nearly solve the equations",
                counted(found - count, "solution")
            ),
            DoubtKind::Cluster => "an exact count of the distinct roots disagrees with the multiplicities: some roots may be too close to tell apart".into(),
            DoubtKind::LostPaths if self.evidence.is_interrupted() => format!("{paths} had not been followed to the end"),
            DoubtKind::LostPaths => format!("{paths} could not be followed to the end on any route"),
            DoubtKind::Unverified => format!("the list leaves out {} at which no root could be proved", counted(count, "point")),
            DoubtKind::Disagreement => "two ways of solving this system each missed a solution that the other found".into(),
            DoubtKind::NewComponents => "the last seeds still met new components, and the whole system is too large to solve".into(),
            DoubtKind::TraceFailed => "the trace test failed, and more loops did not mend it".into(),
            DoubtKind::Untracked => format!(
                "the group leaves out {}: loops cannot follow those that are singular, or too close together to tell apart",
                counted(count, "solution")
            ),
            DoubtKind::Diverged => format!("{paths} seemed to diverge, as would a path to a solution too large to follow"),
            DoubtKind::Excluded => format!("{paths} seemed to end where a denominator or a condition vanishes, as would a path to a solution very near there"),
            DoubtKind::Curves if is_inherited => return "a generic member also has curves or surfaces of solutions, so this one may too".into(),
            DoubtKind::Curves => format!("{paths} seemed to end on curves or surfaces, which no exact count confirms"),
            DoubtKind::Isolation => format!(
                "{count} of the singular solutions could not be tested for isolation, and may lie on curves; \
                 the multiplicity given is the number of paths that end there"
            ),
            DoubtKind::Precision => format!("{count} digits are not enough for this system"),
            DoubtKind::Unrefined => format!("{} could not be given to the digits that were asked for", counted(count, "solution")),
            DoubtKind::Undecided => format!(
                "for {}, a number that decides a requirement, a filter, a branch or reality was taken for zero without a proof",
                counted(count, "solution")
            ),
            DoubtKind::MultipleRoots if let Some(digits) = self.evidence.checked_digits => {
                format!("the multiplicities hold to {digits} digits, but no exact count confirms them")
            }
            DoubtKind::MultipleRoots => "no exact count confirms the multiplicities, so a multiple root may be several that are very close".into(),
            DoubtKind::NearSolutions => format!("the surplus equations were checked to about {} digits only", self.evidence.checked_digits.unwrap_or(13)),
            DoubtKind::OtherComponents => return format!("the whole system is dear to solve, and other components were looked for with {} only", counted(count, "more seed")),
            DoubtKind::SpecialParameters => "the family is overdetermined, and solutions that exist only at special parameter values were not looked for".into(),
            DoubtKind::Rounding => "an earlier release found it with its irrational constants rounded".into(),
        };
        if is_inherited { format!("for a generic member, {text}") } else { text }
    }
}
