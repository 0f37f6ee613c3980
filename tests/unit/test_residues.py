"""The reference's products through doubles are exact."""

import random

import numpy as np
import pytest
from gmpy2 import mpz

from reference.arithmetic.precision import integers
from reference.arithmetic.residues import ResidueMatrix
from reference.solver.linear import Factored, Multiplier, identity, quotient


def drawn(count, bits, seed=0):
    draw = random.Random(seed)
    return integers(mpz(draw.getrandbits(bits + 1) - 2**bits) for _ in range(count))


@pytest.mark.parametrize(("size", "bits"), [(1, 70), (33, 235), (64, 239), (70, 3400), (300, 240)])
def test_a_product_is_that_of_the_integers(size, bits):
    matrix = drawn(size * size, bits).reshape(size, size)
    matrix[0], largest = mpz(2) ** bits, integers([mpz(2) ** bits - 1] * size)
    residues = ResidueMatrix(matrix, bits)
    for vector in (drawn(size, bits, 1), largest, -largest - 1, 0 * largest):
        assert list(residues.times(vector)) == list(matrix.dot(vector))


@pytest.mark.parametrize("scale", [0, 1])
def test_vectors_may_outgrow_the_first(scale):
    matrix = scale * drawn(40 * 40, 100).reshape(40, 40)
    multiply = Multiplier(matrix, 100)
    for bits in (20, 100, 111, 112, 113, 500, 3):
        for vector in (abs(drawn(40, bits)), -abs(drawn(40, bits))):
            assert list(multiply(vector)) == list(matrix.dot(vector) >> 100)


def test_a_quotient_is_that_of_elimination_in_fixed_point():
    unit = identity(40, 200)
    matrix = drawn(40 * 40, 196).reshape(40, 40) + unit
    assert np.abs(quotient(matrix, matrix.T, 200) - Factored(matrix, 200).solve(matrix.T)).max() < 200
    with pytest.raises(ZeroDivisionError):
        quotient(0 * unit, unit, 200)
