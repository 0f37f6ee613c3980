"""The reference's products through doubles are right to the last bit."""

import random

import pytest
from gmpy2 import mpz

from cases import Problem
from reference.arithmetic.precision import Precision, integers
from reference.arithmetic.residues import ResidueMatrix
from reference.solver.linear import Inverse, Multiplier, identity
from reference.solver.parts import Reaction
from reference.solver.parts.power_law import PowerLaw


def drawn(count, bits, seed=0):
    draw = random.Random(seed)
    return integers(mpz(draw.getrandbits(bits + 1) - 2**bits) for _ in range(count))


@pytest.mark.parametrize(("size", "bits"), [(1, 70), (33, 235), (64, 239), (70, 3400), (300, 240)])
def test_a_product_is_that_of_the_integers(size, bits):
    matrix = drawn(size * size, bits).reshape(size, size)
    matrix[0], largest = mpz(2) ** bits, integers([mpz(2) ** bits - 1] * size)
    residues, whole = (ResidueMatrix(matrix, bits, shift) for shift in (bits, 0))
    for vector in (drawn(size, bits, 1), largest, -largest - 1, 0 * largest):
        assert list(whole.times(vector)) == list(matrix.dot(vector))
        assert abs(residues.times(vector) - (matrix.dot(vector) >> bits)).max() <= 1


@pytest.mark.parametrize("scale", [0, 1])
def test_vectors_may_outgrow_the_first(scale):
    matrix = scale * drawn(40 * 40, 100).reshape(40, 40)
    multiply = Multiplier(matrix, 100)
    for bits in (20, 100, 111, 112, 113, 500, 3):
        for vector in (abs(drawn(40, bits)), -abs(drawn(40, bits))):
            assert abs(multiply(vector) - (matrix.dot(vector) >> 100)).max() <= 1


@pytest.mark.parametrize("large", [0, 90])
def test_solves_keep_the_last_bits_before_and_after_the_inverse_is_formed(large):
    matrix = drawn(40 * 40, 196).reshape(40, 40) + identity(40, 200)
    matrix[::3] <<= large
    inverse, columns = Inverse(matrix, 200), drawn(80, 200, 1).reshape(40, 2)
    for due in (columns, *[columns[:, 0]] * 5, columns):
        assert abs(inverse.solve(matrix.dot(due) >> 200) - due).max() < 20


def test_a_singular_matrix_has_no_solve():
    with pytest.raises(ZeroDivisionError):
        Inverse(0 * identity(3, 200), 200).solve(drawn(3, 200))


@pytest.mark.parametrize("push", ["0", "1e-4", "0.0624", "0.0626", "3"])
def test_the_root_in_closed_form_is_that_of_newtons_method(push):
    precision = Precision(Problem(length=2), 50)
    reaction, known = PowerLaw(precision), precision.vector([-1, 0, 0.5])
    factor = precision.vector([precision.constant(push)] * 3)
    closed, iterated = reaction.root(known, factor), Reaction.root(reaction, known, factor)
    assert (closed is None, iterated is None) == (float(push) > 1 / 16,) * 2
    assert closed is None or abs(closed - iterated).max() < precision.fixed(1e-62)
