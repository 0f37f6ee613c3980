"""The continuum method's own linear algebra, against the same with full matrices."""

import numpy as np
import pytest

from harness.continuum.factors import Factor, along
from harness.continuum.fractional import Derivatives
from harness.continuum.mesh import Mesh
from harness.support.sylvester import Sylvester

EDGES = np.array([-32, -16, -8, -4, -2, -1, -0.5, -0.25, 0, 2, 4, 8, 16.0])


def _random(*shape, kind=float):
    real, imaginary = np.random.default_rng(0).standard_normal((2, *shape))
    return real if kind is float else real + 1j * imaginary


@pytest.mark.parametrize("degree", [4, 9])
def test_a_band_holds_the_products_of_the_splines(degree):
    mesh = Mesh(EDGES, degree)
    factor = np.cos(mesh.nodes)
    due = mesh.splines.T @ ((mesh.weights * factor)[:, None] * mesh.splines)
    assert mesh.band.full(mesh.weighted(factor)) == pytest.approx(due, abs=1e-12)
    assert mesh.tested(factor * mesh.splines.T) == pytest.approx(due, abs=1e-12)


def test_a_cubic_is_fitted_differentiated_and_read_exactly():
    mesh, s = Mesh(EDGES, 5), np.array([-40, -32, -0.3, 0, 16])
    y = mesh.fit(mesh.nodes**3)
    assert mesh.at(mesh.values(y), s) == pytest.approx(np.maximum(s, -32) ** 3, abs=1e-8)
    assert mesh.reader(mesh.nodes.copy()) == pytest.approx(np.eye(len(mesh.nodes)), abs=1e-12)
    for order, derivative in ((1, 3 * mesh.nodes**2), (2, 6 * mesh.nodes)):
        assert mesh.band.full(mesh.weighted(1 + 0 * mesh.nodes, order)) @ y == pytest.approx(
            mesh.tested(derivative), abs=1e-7
        )


@pytest.mark.parametrize("kind", [float, complex])
@pytest.mark.parametrize("is_full", [False, True])
def test_a_band_is_solved_with_or_without_entries_beyond_it(kind, is_full):
    band = Mesh(EDGES, 6).band
    entries, rhs = _random(len(band.rows), kind=kind), _random(band.size, kind=kind)
    beyond = _random(band.size, band.size) * is_full
    matrix = beyond.astype(kind)
    matrix[band.rows, band.columns] = entries
    assert matrix @ band.factored(entries, beyond if is_full else None)(rhs) == pytest.approx(rhs, abs=1e-8)


@pytest.mark.parametrize(
    "edges",
    [np.union1d(EDGES, [-0.375, 1]), np.union1d(EDGES, [-128, -64, 32]), np.delete(EDGES, [6, 7]), EDGES[1:], EDGES],
)
def test_fractional_derivatives_do_not_depend_on_the_mesh_before(edges):
    earlier, mesh = Derivatives(Mesh(EDGES, 6), 1.6), Mesh(edges, 6)
    kept, fresh = Derivatives(mesh, 1.6, earlier), Derivatives(mesh, 1.6)
    assert np.array([kept.plus, kept.minus]) == pytest.approx(np.array([fresh.plus, fresh.minus]), rel=1e-11, abs=1e-12)


@pytest.mark.parametrize("kind", [float, complex])
def test_strips_multiply_as_the_whole_matrix_does(kind):
    first, second = Mesh(np.arange(21.0), 7).splines, _random(5, 9)
    vectors = _random(3, first.shape[1] * 9, kind=kind)
    assert along([Factor(first), Factor(second)], vectors) == pytest.approx(vectors @ np.kron(first, second).T)


@pytest.mark.parametrize(("shift", "kind"), [(20.0, float), (20.0, complex), (2 + 30j, complex)])
def test_a_sylvester_equation_with_pairs_of_eigenvalues_and_factors_on_its_right_side(shift, kind):
    A, B, left, right, R = _random(7, 7), _random(6, 6), _random(7, 4), _random(6, 9), _random(4, 9, kind=kind)
    assert np.linalg.eigvals(A).imag.any() and np.linalg.eigvals(B).imag.any()
    X = Sylvester(A, B, 1e-8).after(left, right).solver(shift)(R)
    assert X.dtype == kind
    assert shift * X - A @ X - X @ B.T == pytest.approx(left @ R @ right.T)
