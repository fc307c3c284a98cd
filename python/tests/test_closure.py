"""Closures, realizability and the sampler, against closed forms and the ansatz that made the moments."""

import pickle
import threading
import time

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from numpy.typing import ArrayLike

import slab_moments as sm

REALIZABLE_MODELS = ["M1", "M3", "MM2", "K3", "S4", "HFM5", "PMM4"]


@pytest.mark.parametrize("model", ["M1", "M3", "MM2", "HFM5", "PMM4"])
@pytest.mark.parametrize("bosons", [False, True])
def test_an_ansatz_is_recovered_from_its_moments(model: str, bosons: bool) -> None:
    closure = sm.Closure(model, tolerance=1e-13, entropy="bose-einstein" if bosons else "maxwell-boltzmann")
    alpha = np.random.default_rng(0).uniform(-0.4, 0.4, (3, 7, closure.moments))
    alpha[..., 0] -= 2
    exponent = alpha @ closure.basis.T
    psi = 1 / np.expm1(-exponent) if bosons else np.exp(exponent)
    entropy = psi * np.log(psi) - ((1 + psi) * np.log1p(psi) if bosons else psi)

    closed = closure.close((psi * closure.weights) @ closure.basis)
    assert_allclose(closed.multipliers, alpha, atol=1e-7)
    assert_allclose(closed.ansatz, psi, rtol=1e-8)
    assert_allclose(closed.flux, (psi * closure.weights * closure.nodes) @ closure.basis, atol=1e-12)
    assert_allclose(closed.entropy, entropy @ closure.weights, rtol=1e-9)


@pytest.mark.parametrize("order", [3, 24])
def test_the_basis_is_the_monomials(order: int) -> None:
    closure = sm.Closure(f"M{order}")
    assert_allclose(closure.basis, np.vander(closure.nodes, order + 1, increasing=True), atol=1e-13)


def test_m1_follows_the_langevin_function_in_any_units() -> None:
    beta, density = np.linspace(0.1, 8, 9), np.logspace(-200, 200, 9)
    mean = 1 / np.tanh(beta) - 1 / beta
    closed = sm.Closure("M1").close(np.column_stack([density, density * mean]))
    assert_allclose(closed.multipliers[:, 1], beta, rtol=1e-6)
    assert_allclose(closed.flux[:, 1] / density, 1 - 2 * mean / beta, rtol=1e-8)


@pytest.mark.parametrize("model", [*REALIZABLE_MODELS, "P3"])
def test_the_jacobian_is_the_derivative_of_the_flux(model: str) -> None:
    closure = sm.Closure(model, tolerance=1e-13)
    u, other = closure.sample(10, seed=1, closest=0.5).reshape(2, 5, -1)
    quotient = (closure.close(u + 1e-6 * other).flux - closure.close(u - 1e-6 * other).flux) / 2e-6
    assert_allclose(np.einsum("pij,pj->pi", closure.close(u).jacobian, other), quotient, atol=1e-6)


@pytest.mark.parametrize("model", REALIZABLE_MODELS)
def test_a_bad_point_is_flagged_or_raises_and_spoils_no_other(model: str) -> None:
    closure = sm.Closure(model)
    good = closure.sample(40, seed=2, closest=0.1)
    u, bad = good.copy(), [3, 9, 10, 17, 20, 39]
    u[3, 1], u[9], u[10, -1], u[17], u[20] = 1.5, np.nan, np.inf, -good[17], 0
    # This one is so little outside that regularization would close it.
    u[39] = (1 + 1e-6) * closure.basis[-1] - 1e-6 * closure.isotropic
    closed = closure.close(u, errors="flag")
    assert_array_equal(np.flatnonzero(~closed.realizable), bad)
    assert np.isnan(closed.flux[bad]).all() and np.isnan(closed.jacobian[bad]).all()
    assert_allclose(closed.flux[closed.realizable], closure.close(good).flux[closed.realizable], atol=1e-9)
    with pytest.raises(sm.NotRealizableError, match=r"6 of 40, the first at \[3\]"):
        closure.close(u)


def test_what_a_model_lacks_is_named() -> None:
    closed = sm.Closure("K1").close([1, 0.5])
    assert_allclose(closed.flux, [0.5, 0.5])
    for name in ["multipliers", "entropy", "ansatz"]:
        with pytest.raises(AttributeError, match="K1"):
            getattr(closed, name)


@pytest.mark.parametrize(
    "u",
    [
        [[4, 1], [2, -1]],
        np.array([[4, 1], [2, -1]], np.float32),
        np.array([[4, 1], [2, -1]], np.int8),
        np.array([[4, 1], [2, -1]], ">f8"),
        np.array([[4.0, 2], [1, -1]]).T,
        np.array([[-1.0, 9, 2], [1, 9, 4]])[::-1, ::-2],
        np.frombuffer(b"x" + np.array([4.0, 1, 2, -1]).tobytes(), offset=1).reshape(2, 2),
    ],
)
def test_any_real_array_will_do(u: ArrayLike) -> None:
    closure = sm.Closure("M1")
    assert_array_equal(closure.close(u).flux, closure.close(np.array([[4.0, 1], [2, -1]])).flux)
    assert sm.RealizableSet("M1").contains(u).all()


def test_shapes_are_kept() -> None:
    closure = sm.Closure("M2")
    for shape in [(), (0,), (2, 0), (2, 3)]:
        u = np.broadcast_to(closure.isotropic, (*shape, 3))
        closed = closure.close(u)
        assert closed.entropy.shape == closed.realizable.shape == shape
        assert (closed.jacobian.shape, closed.ansatz.shape) == ((*shape, 3, 3), (*shape, 40))
        assert sm.RealizableSet("M2").limit(u, u).theta.shape == shape


def test_bad_arguments_are_refused() -> None:
    for u in [1.0, [1, 0], np.ones((3, 2))]:
        with pytest.raises(ValueError, match=r"shape \(\.\.\., 3\)"):
            sm.Closure("M2").close(u)
    with pytest.raises(TypeError, match="real numbers"):
        sm.Closure("M1").close([1, 0.5j])
    for model, options in [
        ("Q3", {}),
        ("M999", {}),
        ("M3", {"angular_nodes": -1}),
        ("M3", {"angular_nodes": 10**12}),
        ("M3", {"tolerance": np.nan}),
        ("M3", {"entropy": "fermi"}),
        ("P3", {"entropy": "bose-einstein"}),
    ]:
        with pytest.raises(ValueError):
            sm.Closure(model, **options)


@pytest.mark.filterwarnings("ignore::slab_moments.ClosureWarning")
@pytest.mark.parametrize("model", REALIZABLE_MODELS)
def test_extreme_numbers_give_a_flux_or_a_flag(model: str) -> None:
    closure = sm.Closure(model)
    extremes = [0, 5e-324, 1e-300, 1, -1, 1e300, -1e300, 1.7e308, np.inf, np.nan]
    u = np.random.default_rng(3).choice(extremes, (200, closure.moments))
    closed = closure.close(u, errors="flag")
    assert_array_equal(np.isfinite(closed.flux).all(axis=1), closed.realizable)
    inside = u[sm.RealizableSet(model).contains(u)]
    assert (np.abs(inside) <= inside[:, :1]).all()


def test_threads_later_changes_and_pickling_change_nothing() -> None:
    closure = sm.Closure("M3", angular_nodes=20)
    u = closure.sample(20_000, seed=4, closest=0.01)
    alone, shared = closure.close(u, threads=1), pickle.loads(pickle.dumps(closure)).close(u, threads=3)
    entropy = alone.entropy
    u[:] = 0
    assert_array_equal(alone.flux, shared.flux)
    assert_array_equal(entropy, shared.entropy)


def test_other_threads_run_during_a_closure() -> None:
    closure = sm.Closure("M12")
    u, ticks = closure.sample(2000, seed=5, closest=0.01), 0
    worker = threading.Thread(target=closure.close, args=[u], kwargs={"threads": 1})
    worker.start()
    while worker.is_alive():
        ticks += 1
        time.sleep(1e-4)
    assert ticks > 10


def test_the_limiter_gives_the_theta_of_the_papers_figure_1() -> None:
    y = np.array([-1, -(5**-0.5), 5**-0.5, 1])
    points = np.polynomial.legendre.legvander(y, 2) @ np.array([[1, 0.8], [0.5, 0.2], [-0.2, 0.6]])
    assert sm.RealizableSet("M1").limit([1, 0.8], points).theta == pytest.approx(9 / 11, abs=1e-12)
    with pytest.raises(sm.NotRealizableError, match=r"first at \[1\]"):
        sm.RealizableSet("M1").limit([[1, 0], [1, 2]], [[1, 0], [1, 0]])


@pytest.mark.parametrize("model", REALIZABLE_MODELS)
def test_the_limiter_goes_just_far_enough(model: str) -> None:
    realizable, means = sm.RealizableSet(model), sm.Closure(model).sample(200, seed=6, closest=0.1)
    points = means + np.random.default_rng(7).normal(0, 0.3, means.shape)
    theta, limited = realizable.limit(means, points)
    assert_array_equal(theta > 0, ~realizable.contains(points))
    assert realizable.contains(limited + 1e-9 * means).all()
    assert not realizable.contains(limited + 1e-6 * (points - means))[theta > 0].any()


def test_samples_are_seeded_realizable_and_near_the_boundary_too() -> None:
    closure = sm.Closure("M2")
    u = closure.sample(5000, seed=8, closest=1e-8)
    assert_array_equal(u, closure.sample(5000, seed=8, closest=1e-8))
    assert not np.array_equal(u, closure.sample(5000, seed=9, closest=1e-8))
    # M2 moments are realizable if u₁² < u₀·u₂ < u₀².
    room = np.minimum(u[:, 2] - u[:, 1] ** 2, 1 - u[:, 2])
    assert 0 < room.min() < 1e-7 and np.median(room) > 0.01
    assert closure.close(u).realizable.all()
