"""Takes arrays as users give them, and shares their rows among threads."""

import operator
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Entry = TypeVar("Entry", bound=np.generic)

# A piece of this many numbers takes milliseconds: long against a call, and short against Ctrl-C.
PIECE = 1 << 15


def as_floats(values: ArrayLike, name: str) -> Floats:
    """`values` as aligned, contiguous doubles. Masked entries become NaN."""
    array = np.asarray(values)
    if array.dtype.kind not in "biufO":
        raise TypeError(f"{name} must be real numbers, not {array.dtype}")
    floats: Floats = np.require(array, np.float64, ["C", "A"])
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, floats)
    return floats


def as_moments(values: ArrayLike, name: str, model: str, moments: int) -> Floats:
    """`values` as an array with a moment vector along its last axis."""
    array = as_floats(values, name)
    if array.shape[-1:] != (moments,):
        raise ValueError(
            f"{model} has {moments} moments, so {name} must have the shape (..., {moments}), "
            f"not {array.shape}"
        )
    return array


def positive(count: int, name: str) -> int:
    """`count`, if it is a whole number above zero."""
    if operator.index(count) < 1:
        raise ValueError(f"{name} must be at least 1, not {count}")
    return operator.index(count)


def thread_count(threads: int | None) -> int:
    """By default, the number of cores that this process may use."""
    if threads is not None:
        return positive(threads, "threads")
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_rows(
    function: Callable[[Floats], NDArray[Entry]], rows: Floats, out: NDArray[Entry], threads: int | None
) -> NDArray[Entry]:
    """Fills `out` from `rows`, piece by piece. `function` takes and gives flat arrays, and releases the GIL.

    The pieces do not depend on the number of threads, so neither does the result.
    """
    length = max(8, PIECE // rows.shape[1])

    def fill(start: int) -> None:
        piece = out[start : start + length]
        piece[...] = function(rows[start : start + length].ravel()).reshape(piece.shape)

    starts = range(0, len(rows), length)
    workers = min(thread_count(threads), len(starts))
    if workers > 1:
        with ThreadPoolExecutor(workers) as pool:
            try:
                list(pool.map(fill, starts))
            finally:
                pool.shutdown(cancel_futures=True)
    else:
        for start in starts:
            fill(start)
    return out
