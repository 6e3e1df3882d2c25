"""The keyword arguments of `solve`."""

import difflib
import os
from collections.abc import Callable, Sequence
from typing import Any, TypedDict

from . import _undom
from ._data import Path
from ._results import Result
from ._solutions import Labeller


class Options(TypedDict, total=False):
    """The limits and choices for one run. None of them changes which cost is optimal."""

    time_limit: float | None
    """Seconds, after which the run ends with the best solution so far."""
    memory_limit: float | str | None
    """For the whole process, in bytes or as a text such as `8G`. The search narrows to stay within it."""
    threads: int | None
    """The most to use. Without it, one for each core."""
    solutions: int | None
    """How many of the best solutions to find."""
    front: bool
    """Whether to list the whole front of the spec's two costs."""
    each_target: bool
    """Whether to list the best route to each node of the set at which it may end."""
    initial: Any
    """A solution to start from, in any form that `check` takes."""
    callback: Callable[[Result], object] | None
    """Gets each better solution. It may raise `StopIteration` to end the search."""
    checkpoint: Path | None
    """A folder in which the search is saved, and from which it resumes."""
    gap: float | None
    """The run ends once the bound is within this share of the cost, such as 0.01."""
    seed: int | None
    """Gives local search other random steps."""
    schema: str | None
    without: str | Sequence[str]
    """Rules to turn off."""
    report: bool
    """Whether `Result.html` is to have the derivations and the course of the search. That slows the search."""


def submitted(solution: Any, labeller: Labeller) -> str:
    """A solution that is not a file, as JSON."""
    return _undom.dumps(labeller.named(solution.solution if isinstance(solution, Result) else solution))


def settings(options: Options, labeller: Labeller) -> _undom.Settings:
    for name in options.keys() - Options.__optional_keys__:
        close = difflib.get_close_matches(name, Options.__optional_keys__, 1)
        raise TypeError(f"there is no option `{name}`" + "".join(f"; did you mean `{known}`?" for known in close))
    own: dict[str, Any] = {name: value for name, value in options.items() if value is not None and name != "callback"}
    if isinstance(own.get("without"), str):
        own["without"] = [own["without"]]
    if isinstance(initial := own.pop("initial", None), str | os.PathLike):
        own["initial_file"] = initial
    elif initial is not None:
        own["initial_json"] = submitted(initial, labeller)
    return _undom.Settings(**own)


def observer(options: Options, labeller: Labeller) -> Callable[[_undom.Answer], object] | None:
    callback = options.get("callback")
    return None if callback is None else lambda answer: callback(Result(answer, labeller))
