"""Three-vectors as tuples, which kernels keep in registers and never allocate."""

import math
from typing import TypeAlias

from gbas_air.jit import Floats, kernel

Vector: TypeAlias = tuple[float, float, float]


@kernel
def load(values: Floats) -> Vector:
    return values[0], values[1], values[2]


@kernel
def store(values: Floats, a: Vector) -> None:
    values[0], values[1], values[2] = a


@kernel
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@kernel
def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@kernel
def scale(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@kernel
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def norm(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@kernel
def unit(a: Vector) -> Vector:
    return scale(a, 1.0 / norm(a))
