"""Products of a matrix of long integers with many vectors, from their residues modulo short primes.

Every number that is formed is a whole one below 2^53. Doubles hold those exactly and add them in any order, so BLAS can
do the work and no digit depends on it. `make bench` times this against FLINT.
"""

import math
from functools import lru_cache

import gmpy2
import numpy as np
from gmpy2 import mpz

from reference.arithmetic.precision import Integers, integers

# Long integers go in and out as digits of this many bytes.
_BYTES = 2
_BITS = 8 * _BYTES
# So many bits below the last of a product are worked out, and the bias makes a sum of two digits positive.
_FRACTION, _BIAS = 48, 1 << 62


class ResidueMatrix:
    """A matrix for vectors whose entries have up to `capacity` bits. Much longer ones raise OverflowError.

    A product is divided by 2^`shift`, and is within a unit of the exact one.
    """

    def __init__(self, matrix: Integers, capacity: int, shift: int) -> None:
        length, norm = capacity // _BITS + 1, max(np.abs(matrix).sum(axis=1).max(), 1)
        # Residues lie within about half a prime of zero. The whole modulus leaves room for a sign and for rounding.
        bound, prime = norm << (_BITS * length + 1), math.isqrt(2**54 // max(len(matrix.T), 64))
        # The sums over all primes must stay below the bias.
        prime = min(prime, 2**31 // (bound.bit_length() // _BITS + 2))
        primes = [prime := gmpy2.prev_prime(prime)]
        while math.prod(primes) <= bound:
            primes.append(prime := gmpy2.prev_prime(prime))
        modulus = math.prod(primes)
        self._primes = np.array(primes, float)[:, None]
        self._reciprocals = 1 / self._primes
        self._places = _places(primes, length)
        # The Chinese remainder theorem: x = Σ y_p M/p − qM, where y_p is the residue of x over that of M/p.
        shares = [modulus // each for each in primes]
        inverses = np.array([pow(share, -1, each) for share, each in zip(shares, primes, strict=True)], float)
        kept = [(each << _FRACTION) >> shift for each in (*shares, modulus)]
        self._shares = _digits(kept, 4 * (kept[-1].bit_length() // 64 + 1)).astype(float)
        scaled = self._reduced(
            self._residues(matrix.ravel(), _places(primes, norm.bit_length() // _BITS + 1)) * inverses[:, None]
        )
        self._matrices = scaled.reshape(len(primes), *matrix.shape)

    def times(self, vector: Integers) -> Integers:
        found = self._reduced((self._matrices @ self._residues(vector, self._places)[..., None])[..., 0])
        wraps = np.rint(self._reciprocals.T @ found)
        return _joined(np.concatenate([found, -wraps]).T @ self._shares)

    def _residues(self, values: Integers, places: np.ndarray) -> np.ndarray:
        """Return a row for each prime. Half of the highest digit makes the values positive on the way."""
        length = len(places.T)
        digits = _digits((values + (mpz(1) << _BITS * length - 1)).tolist(), length).astype(float)
        digits[:, -1] -= 2 ** (_BITS - 1)
        return self._reduced(places @ digits.T)

    def _reduced(self, values: np.ndarray) -> np.ndarray:
        values -= np.rint(values * self._reciprocals) * self._primes
        return values


def _places(primes: list[mpz], length: int) -> np.ndarray:
    """Return the residues of what each digit counts."""
    return np.array([[pow(2, _BITS * place, each) for place in range(length)] for each in primes], float)


def _digits(values: list[mpz], length: int) -> np.ndarray:
    """Return a row of digits for each value, from the lowest."""
    try:
        packed = gmpy2.pack(values, _BITS * length).to_bytes(_BYTES * length * len(values), "little")
    except TypeError as error:
        raise OverflowError(f"a value does not fit {length} digits") from error
    return np.frombuffer(packed, f"<u{_BYTES}").reshape(-1, length)


def _joined(digits: np.ndarray) -> Integers:
    """Return the integer of each row of signed digits that have not been carried, less its `_FRACTION`.

    Digits are added in pairs. Every second pair starts 64 bits after the one before, so those are the words of one
    long integer.
    """
    rows, words, whole = len(digits), len(digits.T) // 4 + 1, digits.astype("<i8")
    pairs = np.zeros((2, rows, words), "<i8")
    pairs[:, :, :-1] = (whole[:, ::2] + (whole[:, 1::2] << _BITS) + _BIAS).reshape(rows, -1, 2).transpose(2, 0, 1)
    low, high = (mpz.from_bytes(each.tobytes(), "little") for each in pairs)
    kept, bias = _masks(rows, words)
    return integers(gmpy2.unpack((low + (high << 32)) >> _FRACTION & kept, 64 * words)) - bias


@lru_cache(maxsize=8)
def _masks(rows: int, words: int) -> tuple[mpz, mpz]:
    """Return the bits that are not another row's fraction, and what `_BIAS` adds to each row."""
    kept = gmpy2.pack([(mpz(1) << 64 * words - _FRACTION) - 1] * rows, 64 * words)
    return kept, sum(mpz(_BIAS) << 32 * k for k in range(2 * words - 2)) >> _FRACTION
