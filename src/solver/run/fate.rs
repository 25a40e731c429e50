//! What became of each path to a system, with the evidence for that. The doubts about paths follow from this table.

use std::borrow::Cow;

use super::doubt::DoubtKind;
use super::evidence::Evidence;
use crate::number::digits_of;

/// Where a path ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fate {
    /// At an isolated solution.
    Solution,
    /// At infinity.
    Infinity,
    /// On a curve or surface of solutions.
    Curve,
    /// Where a denominator or a `nonzero` condition vanishes.
    Pole,
    /// At a root of the square system that stands for an overdetermined one, which is no solution of that.
    Stray,
    /// At no isolated solution, since the list meets a count without it.
    Spare,
    /// Its end is not known. The list has a doubt for it.
    Open,
}

impl Fate {
    /// The word for it in the output of `fam`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Solution => "solution",
            Self::Infinity => "infinity",
            Self::Curve => "curve",
            Self::Pole => "pole",
            Self::Stray => "stray",
            Self::Spare => "spare",
            Self::Open => "open",
        }
    }
}

/// What became of one path. See [`Solutions::path_ends`](crate::Solutions::path_ends).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PathEnd {
    /// Where it ends.
    pub fate: Fate,
    /// The place in [`Solutions::solutions`](crate::Solutions::solutions) of the solution that it was followed to, if
    /// that is listed.
    pub solution: Option<usize>,
    /// The evidence in words. The wording may change.
    pub witness: String,
}

/// What shows that a path ends at no solution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Witness {
    /// A coordinate grows like this steady power of `1/t`, down to two to the `depth`.
    Growth { power: f64, depth: f64 },
    /// The same in long numbers, which do not keep the power.
    Far,
    /// Its limit moves when the route is turned.
    Sliding,
    /// It does so where a denominator or a condition vanishes.
    SlidingOnPoles,
    /// The dual space of its limit outgrows the paths that end there.
    DualSpace,
    /// A curve of solutions that was followed round its limit passes through that.
    Curve,
    /// A denominator or a condition vanishes at its limit.
    Guard,
}

/// One row of the table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    /// The solution with this label.
    Root(usize),
    /// A solution that was found another way stands for it.
    Replaced,
    /// A root that it would yet turn to needs more than so many bits.
    Witnessed {
        witness: Witness,
        bits: usize,
    },
    /// It came to a component that is known already.
    Known,
    Stray,
    Spare,
    /// It has gone far, but not steadily.
    Growing,
    /// No root could be proved at its end.
    Unproved,
    Lost,
}

/// A witness in double-doubles or less stands only with a check.
pub(crate) const UNCHECKED_BITS: usize = 2 * f64::MANTISSA_DIGITS as usize + 1;

/// What a witness must have where roots may need this many bits. A path to a harder root looks like one to no root, so
/// there must be a wide gap above the hardest that is known.
pub(crate) fn bits_for_hardness(bits: f64) -> usize {
    /// With this, doubles do for roots that need up to 14 bits, and double-doubles for 41.
    const MARGIN: usize = 24;
    (2.0 * bits.min(1e6)) as usize + MARGIN
}

pub(crate) fn bits_for_condition(condition: f64) -> usize {
    bits_for_hardness(if condition.is_finite() { condition.log2() } else { 0.0 })
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Fates {
    pub verdicts: Vec<Verdict>,
    /// What a witness must have, for constants of this length and roots as hard as those that were found.
    pub wanted_bits: usize,
    /// Whether the paths of another route came to the same solutions.
    pub is_checked: bool,
}

impl Witness {
    fn fate(self) -> (Fate, DoubtKind) {
        match self {
            Self::Growth { .. } | Self::Far => (Fate::Infinity, DoubtKind::Diverged),
            Self::Sliding | Self::DualSpace | Self::Curve => (Fate::Curve, DoubtKind::Curves),
            Self::Guard | Self::SlidingOnPoles => (Fate::Pole, DoubtKind::Excluded),
        }
    }

    fn sentence(self, bits: usize) -> String {
        let digits = digits_of(bits);
        match self {
            Self::Growth { power, depth } => format!(
                "it grows like t^-{power:.2} down to t = 1e{:.0}, and does not turn back within {digits} digits",
                depth * std::f64::consts::LOG10_2
            ),
            Self::Sliding => format!("its limit moves when the route is turned, to {digits} digits"),
            Self::DualSpace => {
                format!("its limit has a dual space too large for an isolated point, to {digits} digits")
            }
            Self::Curve => format!("a curve of solutions passes through its limit, to {} digits", digits / 2),
            Self::Far => {
                format!("it grows like a steady power of 1/t, and does not turn back within {digits} digits")
            }
            Self::Guard | Self::SlidingOnPoles => {
                format!("a denominator or a condition vanishes at its limit, to {digits} digits")
            }
        }
    }
}

impl Verdict {
    pub fn is_on_a_curve(self) -> bool {
        matches!(
            self,
            Self::Witnessed { witness: Witness::Sliding | Witness::DualSpace | Witness::Curve, .. }
        )
    }

    /// Whether it rests on a singular limit.
    pub fn is_at_a_limit(self) -> bool {
        matches!(self, Self::Witnessed { witness: Witness::DualSpace | Witness::Curve | Witness::Guard, .. })
    }

    /// The lower, the likelier it is to have been the path to a root that turns up elsewhere.
    fn firmness(self) -> Option<usize> {
        match self {
            Self::Lost | Self::Unproved => Some(0),
            Self::Growing => Some(1),
            Self::Witnessed { bits, .. } => Some(2 + bits),
            Self::Known | Self::Spare | Self::Stray => Some(usize::MAX),
            Self::Root(_) | Self::Replaced => None,
        }
    }
}

impl Fates {
    /// The bits that a witness needs to leave no doubt.
    pub fn needed_bits(&self) -> usize {
        if self.is_checked { self.wanted_bits } else { self.wanted_bits.max(UNCHECKED_BITS) }
    }

    pub fn doubt(&self, verdict: Verdict) -> Option<DoubtKind> {
        match verdict {
            Verdict::Witnessed { witness, bits } => (bits < self.needed_bits()).then(|| witness.fate().1),
            Verdict::Growing => Some(DoubtKind::Diverged),
            Verdict::Unproved => Some(DoubtKind::Unverified),
            Verdict::Lost => Some(DoubtKind::LostPaths),
            _ => None,
        }
    }

    /// Gives another verdict to the paths that lead to the solution with this label.
    pub fn overrule(&mut self, label: Option<usize>, verdict: Verdict) {
        let own = self.verdicts.iter_mut().filter(|old| label.map(Verdict::Root) == Some(**old));
        own.for_each(|old| *old = verdict);
    }

    /// The list meets a count that its evidence does not hold, so any witness will do, and no path needs one.
    pub fn close(&mut self) {
        (self.wanted_bits, self.is_checked) = (0, true);
        let is_open = |verdict: &&mut Verdict| {
            matches!(
                verdict,
                Verdict::Lost | Verdict::Unproved | Verdict::Growing | Verdict::Witnessed { bits: 0, .. }
            )
        };
        self.verdicts.iter_mut().filter(is_open).for_each(|verdict| *verdict = Verdict::Spare);
    }

    /// A path whose witness leaves a doubt counts as lost.
    pub fn lose_doubted(&mut self) {
        let verdict = |&old: &Verdict| if self.doubt(old).is_some() { Verdict::Lost } else { old };
        self.verdicts = self.verdicts.iter().map(verdict).collect();
    }

    /// How many of a list's `total` solutions no path stands for.
    pub fn unclaimed(&self, total: usize) -> usize {
        total.saturating_sub(self.verdicts.iter().filter(|verdict| verdict.firmness().is_none()).count())
    }

    /// For a list of `total` solutions. Each that no path was followed to stands for the least firm of the other paths.
    pub fn beside(&self, total: usize) -> Cow<'_, Self> {
        let others =
            || (0..).zip(&self.verdicts).filter_map(|(path, verdict)| Some((verdict.firmness()?, path)));
        let extra = self.unclaimed(total);
        if extra == 0 {
            return Cow::Borrowed(self);
        }
        let (mut others, mut fates): (Vec<(usize, usize)>, _) = (others().collect(), self.clone());
        others.sort_unstable();
        others.iter().take(extra).for_each(|&(_, path)| fates.verdicts[path] = Verdict::Replaced);
        Cow::Owned(fates)
    }

    /// Adds what the table says to the evidence of a list.
    pub fn tally(&self, evidence: &mut Evidence) {
        for &verdict in &self.verdicts {
            self.doubt(verdict).into_iter().for_each(|kind| evidence.doubt(kind, 1));
            evidence.unended += usize::from(verdict.firmness() > Some(0));
        }
    }

    /// `is_met` says that the list meets a count, and `place` where the solution with a label is listed.
    pub fn end(&self, verdict: Verdict, is_met: bool, place: impl Fn(usize) -> Option<usize>) -> PathEnd {
        let is_open = self.doubt(verdict).is_some();
        let (fate, witness) = match verdict {
            Verdict::Root(_) => (Fate::Solution, "it was followed to its end".into()),
            Verdict::Replaced => {
                (Fate::Solution, "a solution that was found another way stands for it".into())
            }
            Verdict::Known => (Fate::Curve, "it comes to a component that is known".into()),
            Verdict::Stray => (Fate::Stray, "another equation fails at its limit".into()),
            Verdict::Witnessed { witness, bits } if !is_open => (witness.fate().0, witness.sentence(bits)),
            Verdict::Witnessed { witness: witness @ (Witness::Growth { .. } | Witness::Guard), bits }
                if is_met =>
            {
                (witness.fate().0, witness.sentence(bits) + ", and the list meets a count without it")
            }
            _ if is_met || !is_open => (Fate::Spare, "the list meets a count without it".into()),
            Verdict::Witnessed { witness, bits } => {
                (Fate::Open, witness.sentence(bits) + ", which is not enough")
            }
            Verdict::Growing => (Fate::Open, "it has gone far, but does not grow steadily".into()),
            Verdict::Unproved => (Fate::Open, "no root could be proved at its end".into()),
            Verdict::Lost | Verdict::Spare => (Fate::Open, "it was not followed to its end".into()),
        };
        PathEnd {
            fate,
            solution: if let Verdict::Root(label) = verdict { place(label) } else { None },
            witness,
        }
    }
}
