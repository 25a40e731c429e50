"""Solve families of polynomial systems, and know how sure the answer is.

>>> import monodromy
>>> family = monodromy.Family.parse("variables x  parameters a  equation x^2 = a")
>>> family.solve(at={"a": 4}).x.real.round(9).tolist()
[[-2.0], [2.0]]
"""

from ._components import Component, Decomposition, Membership
from ._errors import Error, FamWarning, IncompleteWarning, InputError, InternalError
from ._family import Family, solve
from ._native import __version__
from ._reports import Certificate, Completeness, Counts, Doubt, Group, Verdict
from ._results import PathEnd, ProvedResult, Result, Sweep
from ._solved import SolvedFamily

__all__ = [
    "Certificate",
    "Completeness",
    "Component",
    "Counts",
    "Decomposition",
    "Doubt",
    "Error",
    "FamWarning",
    "Family",
    "Group",
    "IncompleteWarning",
    "InputError",
    "InternalError",
    "Membership",
    "PathEnd",
    "ProvedResult",
    "Result",
    "SolvedFamily",
    "Sweep",
    "Verdict",
    "__version__",
    "solve",
]

# Pickles and tracebacks then hold the public names, which stay when a class moves.
for _name in set(__all__) - {"__version__"}:
    globals()[_name].__module__ = __name__
