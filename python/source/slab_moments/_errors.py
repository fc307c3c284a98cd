"""What the package raises and warns of."""

import numpy as np

from ._arrays import Flags
from ._native import SolverError, SpecError

__all__ = ["ClosureWarning", "NotRealizableError", "SolverError", "SolverWarning", "SpecError", "first_of"]


class NotRealizableError(ValueError):
    """Some vectors are not the moments of any non-negative density."""


class ClosureWarning(UserWarning):
    """Some points were regularized, or have no flux Jacobian."""


class SolverWarning(UserWarning):
    """Something about a problem or its solution should be known before the result is trusted."""


def first_of(flagged: Flags) -> str:
    """How many are flagged and where the first one is, for a message."""
    if flagged.ndim == 0:
        return "1 of 1"
    index = ", ".join(str(i) for i in np.unravel_index(flagged.argmax(), flagged.shape))
    return f"{flagged.sum()} of {flagged.size}, the first at [{index}]"
