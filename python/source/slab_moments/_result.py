"""What a case computed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ._arrays import Floats


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """One case of a spec. Only a simulation has `t`, `x` and `u`."""

    name: str
    """The name of the folder that the command line would write, such as "M3_cells-100"."""
    summary: dict[str, Any]
    """The contents of `summary.json`: parameters, snapshots, mass balance, work and warnings."""
    tables: dict[str, dict[str, Floats]]
    """The columns of each CSV file, such as `tables["kinetic"]["u0"]`."""

    def __repr__(self) -> str:
        return f"<Result {self.name}: {', '.join(self.tables)}>"

    @cached_property
    def t(self) -> Floats:
        """The output times."""
        return np.unique(self._solution["t"])

    @cached_property
    def x(self) -> Floats:
        """The cell centres."""
        centres = self._solution["x"]
        return centres[: len(centres) // len(self.t)]

    @cached_property
    def u(self) -> Floats:
        """The cell means, shaped (time, cell, moment). Moment 0 is the density."""
        moments = [column for name, column in self._solution.items() if name.startswith("u")]
        return np.stack(moments, axis=-1).reshape(len(self.t), len(self.x), -1)

    @property
    def _solution(self) -> dict[str, Floats]:
        if self.summary["parameters"]["kind"] != "simulation":
            raise AttributeError(f"{self.name} is not a simulation; see its `summary` and `tables`")
        return self.tables["solution"]
