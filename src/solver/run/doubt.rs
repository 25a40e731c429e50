//! The ways in which a list of solutions may be wrong.

/// One reason why a list may be wrong, which no way has answered.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Doubt {
    /// What is in doubt.
    pub kind: DoubtKind,
    /// The same in a sentence. The wording may change.
    pub detail: String,
}

/// What is in doubt about a list of solutions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DoubtKind {
    /// The run was cancelled.
    Interrupted,
    /// Its time ran out.
    TimedOut,
    /// The list is shorter than a known count.
    Short,
    /// The list is longer than the exact count.
    Surplus,
    /// An exact count of the distinct roots disagrees with the multiplicities.
    Cluster,
    /// Some paths could not be followed to their ends.
    LostPaths,
    /// Some points failed Krawczyk's test, and were taken off the list.
    Unverified,
    /// Two ways of solving the system each missed a solution that the other found.
    Disagreement,
    /// The last seeds still met new components.
    NewComponents,
    /// A trace test failed.
    TraceFailed,
    /// No search stands behind the list.
    NoSearch,
    /// A monodromy group leaves out solutions that loops cannot follow.
    Untracked,
    /// Some paths seemed to diverge, as a path to a very large solution would.
    Diverged,
    /// Some paths seemed to end where a denominator or a condition vanishes.
    Excluded,
    /// Some paths seemed to end on curves of solutions.
    Curves,
    /// Some singular solutions could not be shown to be isolated.
    Isolation,
    /// No exact count confirms the multiplicities.
    MultipleRoots,
    /// The surplus equations of an overdetermined system were checked in floating point alone.
    NearSolutions,
    /// Components that no seed met were not ruled out.
    OtherComponents,
    /// Solutions that an overdetermined family has only at special parameter values were not looked for.
    SpecialParameters,
    /// No result has this, since constants are exact. It stays for the programs and saved files that name it.
    Rounding,
    /// It would take more than [`SolveOptions::max_digits`](crate::SolveOptions::max_digits) to be sure.
    Precision,
    /// Some solutions could not be given to the digits that were asked for.
    Unrefined,
    /// A number that decides whether a solution is listed, or is real, is zero to all the digits that were tried. It
    /// could not be proved to be, and was taken for zero.
    Undecided,
}

impl DoubtKind {
    /// A kind is saved as its position here, so new ones go last.
    pub(crate) const ALL: [(Self, &str); 24] = [
        (Self::Interrupted, "interrupted"),
        (Self::TimedOut, "timed-out"),
        (Self::Short, "short"),
        (Self::Surplus, "surplus"),
        (Self::Cluster, "cluster"),
        (Self::LostPaths, "lost-paths"),
        (Self::Unverified, "unverified"),
        (Self::Disagreement, "disagreement"),
        (Self::NewComponents, "new-components"),
        (Self::TraceFailed, "trace-failed"),
        (Self::NoSearch, "no-search"),
        (Self::Untracked, "untracked"),
        (Self::Diverged, "diverged"),
        (Self::Excluded, "excluded"),
        (Self::Curves, "curves"),
        (Self::Isolation, "isolation"),
        (Self::MultipleRoots, "multiple-roots"),
        (Self::NearSolutions, "near-solutions"),
        (Self::OtherComponents, "other-components"),
        (Self::SpecialParameters, "special-parameters"),
        (Self::Rounding, "rounding"),
        (Self::Precision, "precision"),
        (Self::Unrefined, "unrefined"),
        (Self::Undecided, "undecided"),
    ];

    /// The word for it in the output of `fam`.
    pub fn as_str(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    /// Whether a list with this doubt is [`Status::Incomplete`](crate::Status::Incomplete). The other kinds
    /// name what could not be checked, where nothing is known to be wrong.
    pub fn is_grave(self) -> bool {
        !matches!(
            self,
            Self::Diverged
                | Self::Excluded
                | Self::Curves
                | Self::Isolation
                | Self::MultipleRoots
                | Self::NearSolutions
                | Self::OtherComponents
                | Self::SpecialParameters
                | Self::Rounding
                | Self::Undecided
        )
    }

    /// Whether it stands even where the list meets a count or a proof.
    pub(crate) fn is_about_digits(self) -> bool {
        matches!(self, Self::Precision | Self::Unrefined | Self::Undecided)
    }

    /// Whether it is a mild one that long numbers could answer.
    pub(crate) fn yields_to_digits(self) -> bool {
        use DoubtKind::*;
        matches!(self, Diverged | Excluded | Curves | Isolation | MultipleRoots | NearSolutions)
    }

    pub(crate) fn is_interruption(self) -> bool {
        matches!(self, Self::Interrupted | Self::TimedOut)
    }
}
