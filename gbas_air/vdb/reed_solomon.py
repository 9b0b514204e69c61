"""The application FEC: Reed-Solomon (255,249), which repairs any three octets of a burst.

The standard pads with zeros after the data, and sends the check symbols lowest power first. The
code is cyclic, so that is the usual shortened code run backwards: the data from its last octet to
its first, then b0 to b5, with the reciprocal generator. No padding is then needed.

A polynomial is one integer here, with the coefficient of x^i in octet i.
"""

import numpy as np

from gbas_air.jit import Ints, Octets, kernel
from gbas_air.vdb.division import division_table, remainder

CHECK_OCTETS = 6
_FIELD_POLYNOMIAL = 0x187
_FIRST_ROOT = 255 - 125  # the reciprocals of alpha^120 to alpha^125
_ODD_TERMS = 0xFF00FF00


def _powers() -> Ints:
    """alpha^i twice round, then the zeros that the logarithm of zero points into."""
    powers = [1]
    for _ in range(254):
        powers.append(powers[-1] << 1 ^ (powers[-1] >> 7) * _FIELD_POLYNOMIAL)
    return np.array(powers * 2 + [0] * 511, np.int64)


_EXP = _powers()
_LOG = np.concatenate(([510], np.argsort(_EXP[:255])))


def _generator_table() -> Ints:
    generator = np.ones(1, np.int64)  # highest power first
    for root in range(_FIRST_ROOT, _FIRST_ROOT + CHECK_OCTETS):
        generator = np.append(generator, 0) ^ np.append(0, _EXP[_LOG[generator] + root])
    multiples = _EXP[_LOG[:, None] + _LOG[generator[1:]]]
    return division_table((multiples << 8 * np.arange(CHECK_OCTETS)).sum(axis=1))


_GENERATOR_TABLE = _generator_table()


@kernel
def check_symbols(data: Octets, length: int) -> int:
    """b0 to b5 for `data[:length]`, with b0 in the low octet (Annex 10 3.6.3.3.3)."""
    return remainder(_GENERATOR_TABLE, data, length - 1, -1)


@kernel
def repair(data: Octets, length: int, difference: int) -> int:
    """Mend `data`, given computed XOR received check symbols. The number of errors, or -1."""
    left, syndromes = 0, 0
    for index in range(CHECK_OCTETS):
        left = left << 8 | (difference >> 8 * index & 0xFF)
    for index in range(CHECK_OCTETS):
        syndromes |= _evaluate(left, _FIRST_ROOT + index) << 8 * index
    locator, errors = _error_locator(syndromes)
    if errors > CHECK_OCTETS // 2:
        return -1
    evaluator, derivative, found = _product(locator, syndromes), (locator & _ODD_TERMS) >> 8, 0
    for place in range(CHECK_OCTETS + length):  # a root beyond these would lie in the padding
        if _evaluate(locator, 255 - place) == 0:
            found += 1
            above, below = _evaluate(evaluator, 255 - place), _evaluate(derivative, 255 - place)
            if place >= CHECK_OCTETS:  # Forney's formula
                power = _LOG[above] - _LOG[below] + place * (1 - _FIRST_ROOT)
                data[place - CHECK_OCTETS] ^= _EXP[power % 255]
    return errors if found == errors else -1


@kernel
def _error_locator(syndromes: int) -> tuple[int, int]:
    """Berlekamp-Massey: the polynomial whose roots place the errors, and how many they are."""
    locator, earlier, errors = 1, 1, 0
    for step in range(CHECK_OCTETS):
        earlier <<= 8
        discrepancy = _product(locator, syndromes) >> 8 * step & 0xFF
        improved = locator ^ _product(earlier, discrepancy)
        if discrepancy and 2 * errors <= step:
            earlier, errors = _product(locator, _EXP[255 - _LOG[discrepancy]]), step + 1 - errors
        locator = improved
    return locator, errors


@kernel
def _product(first: int, second: int) -> int:
    """Modulo x^6."""
    product = 0
    for i in range(CHECK_OCTETS):
        for j in range(CHECK_OCTETS - i):
            term = _EXP[_LOG[first >> 8 * i & 0xFF] + _LOG[second >> 8 * j & 0xFF]]
            product ^= term << 8 * (i + j)
    return product


@kernel
def _evaluate(polynomial: int, log_x: int) -> int:
    value, power = 0, 0
    while polynomial:
        value ^= _EXP[_LOG[polynomial & 0xFF] + power]
        polynomial, power = polynomial >> 8, (power + log_x) % 255
    return value
