"""A million cold M3 closures: the package, the Rust library and a vectorized numpy Newton solver, in turns.

All run on one thread and are timed in CPU seconds. As in `make bench`, there are 40 nodes, τ = 1e-9, and the
multipliers are uniform in [−3, 3].

OMP_NUM_THREADS=1 python python/benches/closures.py [points]
"""

import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np
from numpy.typing import NDArray

import slab_moments as sm

Array = NDArray[np.float64]

ROUNDS = 3
M3 = sm.Closure("M3")


def newton(u: Array) -> Array:
    """The fluxes, by damped Newton steps on all the points that have not yet converged."""
    b, weights = M3.basis, M3.weights
    products = (b[:, :, None] * b[:, None, :]).reshape(len(b), -1)
    target, flux = u / u[:, :1], np.empty_like(u)
    left, alpha = np.arange(len(u)), np.tile([np.log(0.5), 0, 0, 0], (len(u), 1))
    psi = np.exp(alpha @ b.T) * weights
    while True:
        gradient = psi @ b - target
        done = np.linalg.norm(gradient, axis=1) < 1e-9
        flux[left[done]] = psi[done] @ (M3.nodes[:, None] * b)
        if done.all():
            return flux * u[:, :1]
        if done.any():
            left, alpha, psi, target, gradient = (a[~done] for a in (left, alpha, psi, target, gradient))
        step = -np.linalg.solve((psi @ products).reshape(-1, 4, 4), gradient[..., None])[..., 0]
        mass, psi = psi.sum(axis=1), np.exp((alpha + step) @ b.T) * weights
        while (
            long := psi.sum(axis=1) - mass > ((target + 1e-3 * gradient) * step).sum(axis=1) + 1e-14
        ).any():
            step[long] /= 2
            psi[long] = np.exp((alpha[long] + step[long]) @ b.T) * weights
        alpha += step


def in_numpy(u: Array) -> Array:
    """In pieces that fit the cache, which is faster than all at once."""
    return np.concatenate([newton(piece) for piece in np.array_split(u, -(-len(u) // 2000))])


def in_rust(u: Array) -> list[float]:
    """The seconds of `Closure::fluxes` and of `Closure::close_each`."""
    manifest = Path(__file__).parent.parent / "Cargo.toml"
    with tempfile.TemporaryDirectory() as folder:
        u.astype("<f8").tofile(file := Path(folder, "moments"))
        command = ["cargo", "bench", "--quiet", "--manifest-path", manifest, "--bench", "library", "--", file]
        return [float(word) for word in subprocess.check_output(command).split()]


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main(points: int) -> None:
    multipliers = np.random.default_rng(1501).uniform(-3, 3, (points, 4))
    u = (np.exp(multipliers @ M3.basis.T) * M3.weights) @ M3.basis
    some = u[:10_000]
    assert np.abs((in_numpy(some) - M3.close(some).flux) / some[:, :1]).max() < 1e-7

    times = defaultdict(list)
    for _ in range(ROUNDS):
        fluxes, everything = in_rust(u)
        times["Rust, `fluxes`"].append(fluxes)
        times["Python, `close`: flux and multipliers"].append(seconds(lambda: M3.close(u, threads=1)))
        times["Rust, `close_each`"].append(everything)
        times["Python, `close` and its `ansatz`"].append(seconds(lambda: M3.close(u, threads=1).ansatz))
        times["numpy Newton solver"].append(seconds(lambda: in_numpy(u)))
    print(f"| {points} cold M3 closures | CPU time | Over Rust's `fluxes` |\n|---|---|---|")
    for name, values in times.items():
        print(f"| {name} | {median(values):.2f} s | {median(values) / median(times['Rust, `fluxes`']):.2f} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
