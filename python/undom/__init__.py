"""A program synthesizer for search problems.

Write what a correct and best answer is. undom derives which partial answers can be discarded, proves it, and
compiles the search that follows.

>>> import undom
>>> result = undom.solve('''
...     given items: table(value: nat, weight: nat)
...     find packed: subset of items
...     require sum(i.weight for i in packed) <= 8
...     maximize sum(i.value for i in packed)
... ''', {"items": {"tent": (6, 5), "lamp": (5, 4), "stove": (5, 4)}})
>>> result.status, result.cost, result.solution
('optimal', 10, {'packed': ['lamp', 'stove']})
"""

from ._dypdl import Model, load_dypdl
from ._errors import ClaimError, Error
from ._options import Options
from ._results import Derivation, Result, Verdict
from ._spec import Problem, Spec, check, derive, solve
from ._undom import VERSION as __version__

__all__ = [
    "ClaimError",
    "Derivation",
    "Error",
    "Model",
    "Options",
    "Problem",
    "Result",
    "Spec",
    "Verdict",
    "__version__",
    "check",
    "derive",
    "load_dypdl",
    "solve",
]
