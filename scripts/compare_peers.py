"""Time the kinetic solution against PythonicDISORT and cdisort, on the same slabs and to the same accuracy.

    pip install PythonicDISORT nanodisort
    OMP_NUM_THREADS=1 python scripts/compare_peers.py [SLABS.csv]

Each program is timed warm and in its own process, and the best time counts. The peers are given the fewest
streams that meet the accuracy, which takes knowing the answer. Our time includes finding that number, and the
error estimate.
"""

import argparse
import csv
import math
import statistics
import subprocess
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import nanodisort
import numpy as np
from PythonicDISORT import pydisort

PROJECT = Path(__file__).resolve().parent.parent
STREAMS = (4, 6, 8, 12, 16, 20, 24, 32, 40, 48, 64, 96, 128)
SECONDS_PER_SLAB = 0.2

Shares = tuple[float, float]
"""The reflectance and the transmittance."""


def read_rows(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


def parameter(text: str) -> float | None:
    """The number in a text such as `beam 0.5`."""
    return float(text.split()[1]) if " " in text else None


def kernel_moments(text: str) -> np.ndarray:
    """g_l up to the most streams, from a name or from a file with the columns l and beta_l."""
    count = STREAMS[-1] + 1
    if (g := parameter(text)) is not None:
        return g ** np.arange(count)
    moments = {"isotropic": [1.0], "rayleigh": [1.0, 0.0, 0.1]}.get(text)
    if moments is None:
        moments = [
            float(row["beta_l"]) / (2 * int(row["l"]) + 1) for row in read_rows(Path(text).read_text())
        ]
    return np.pad(moments, (0, count))[:count]


@dataclass
class Slab:
    """Lit by a unit current: a beam at the cosine `mu0`, or else isotropic light."""

    thicknesses: np.ndarray
    albedos: np.ndarray
    moments: np.ndarray
    mu0: float | None
    floor: float
    reference: Shares

    @classmethod
    def from_row(cls, row: dict[str, str]) -> "Slab":
        thicknesses, albedos = np.array([layer.split(":") for layer in row["layers"].split()], float).T.copy()
        reference = float(row["reflectance"]), float(row["transmittance"])
        floor = parameter(row["floor"]) or 0.0
        return cls(
            thicknesses, albedos, kernel_moments(row["kernel"]), parameter(row["light"]), floor, reference
        )

    def light(self) -> tuple[float, float, float]:
        """The beam's cosine and intensity, and the isotropic intensity."""
        return (self.mu0, 1 / self.mu0, 0.0) if self.mu0 else (1.0, 0.0, 1 / math.pi)

    def accepts(self, shares: Shares) -> bool:
        pairs = zip(shares, self.reference, strict=True)
        return all(abs(value - wanted) <= max(1e-5 * wanted, 1e-8) for value, wanted in pairs)


def pythonic(slab: Slab, streams: int) -> Callable[[], Shares]:
    depths, (mu0, beam, isotropic) = np.cumsum(slab.thicknesses), slab.light()
    albedos = np.minimum(slab.albedos, 1 - 1e-9)  # It does not take an albedo of one.
    moments = np.tile(slab.moments, (len(depths), 1))
    options = {
        "b_neg": isotropic,
        "only_flux": True,
        "f_arr": moments[:, streams],
        "BDRF_Fourier_modes": [slab.floor] if slab.floor else [],
        "cache_asso_leg": "mu0",
    }

    def solve() -> Shares:
        _, up, down, *_ = pydisort(depths, albedos, streams, moments, mu0, beam, 0.0, **options)
        return float(up(0.0)), float(sum(down(depths[-1])))

    return solve


def cdisort(slab: Slab, streams: int) -> Callable[[], Shares]:
    """Its memory is allocated and filled outside the timing."""
    state, layers = nanodisort.DisortState(), len(slab.albedos)
    state.nstr, state.nmom, state.nlyr, state.ntau, state.numu, state.nphi = streams, streams, layers, 2, 0, 0
    state.usrtau, state.usrang, state.lamber, state.onlyfl, state.quiet = True, False, True, True, True
    state.allocate()
    state.dtauc, state.ssalb, state.albedo = slab.thicknesses, slab.albedos, slab.floor
    state.pmom = np.asfortranarray(np.tile(slab.moments[: streams + 1, None], (1, layers)))
    state.utau = np.array([0.0, slab.thicknesses.sum()])
    state.umu0, state.fbeam, state.fisot = slab.light()

    def solve() -> Shares:
        state.solve()
        return state.flup[0], state.rfldn[1] + state.rfldir[1]

    return solve


def best_time(peer: Callable[[Slab, int], Callable[[], Shares]], slab: Slab) -> float:
    """With the fewest streams that are accurate enough. NaN if none are."""
    for streams in STREAMS:
        solve = peer(slab, streams)
        try:
            if not slab.accepts(solve()):
                continue
        except RuntimeError:  # cdisort refuses a beam along one of its streams.
            continue
        times, end = [], time.perf_counter() + SECONDS_PER_SLAB
        while (start := time.perf_counter()) < end or not times:
            solve()
            times.append(time.perf_counter() - start)
        return min(times)
    return math.nan


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "slabs", nargs="?", type=Path, default=PROJECT / "experiments/benchmarks/steady-slabs.csv"
    )
    parser.add_argument("--bench", help="the built benchmark, in place of `cargo bench --bench kinetic`")
    arguments = parser.parse_args()
    bench = [arguments.bench] if arguments.bench else ["cargo", "bench", "--bench", "kinetic", "--"]
    ours = read_rows(subprocess.check_output([*bench, arguments.slabs.resolve()], cwd=PROJECT, text=True))

    warnings.simplefilter("ignore")  # PythonicDISORT warns of every albedo near one.
    print("| slab | ours (µs) | cdisort (µs) | PythonicDISORT (µs) |\n|---|---|---|---|")
    timings = []
    for row, result in zip(read_rows(arguments.slabs.read_text()), ours, strict=True):
        slab = Slab.from_row(row)
        if not slab.accepts((float(result["reflectance"]), float(result["transmittance"]))):
            raise SystemExit(f"our result for {row['variant']} is not accurate enough to be timed")
        timings.append([float(result["seconds"]), best_time(cdisort, slab), best_time(pythonic, slab)])
        print(f"| {row['variant']} | " + " | ".join(f"{1e6 * seconds:.0f}" for seconds in timings[-1]) + " |")
    for column, name in enumerate(["cdisort", "PythonicDISORT"], start=1):
        ratios = [times[0] / times[column] for times in timings if not math.isnan(times[column])]
        print(
            f"\nOur time over that of {name}, on {len(ratios)} slabs: "
            f"median {statistics.median(ratios):.3f}, from {min(ratios):.3f} to {max(ratios):.3f}"
        )


if __name__ == "__main__":
    main()
