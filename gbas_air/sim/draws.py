"""Random draws for many satellites, such that adding Galileo changes none of GPS's."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gbas_air.jit import Floats, Ints


class Draws:
    """A generator for each constellation. `first` is GPS's, and `spare` is for any other use."""

    def __init__(self, first: np.random.Generator, satellites: Sequence[str]) -> None:
        self.first = first
        self.spare, self._second = first.spawn(2)
        self.is_gps = np.array([name.startswith("G") for name in satellites], bool)
        self._others = int(np.sum(~self.is_gps))

    def standard_normal(self, shape: tuple[int, ...]) -> Floats:
        """`shape` begins with the epochs and the satellites."""
        if not self._others:
            return self.first.standard_normal(shape)
        (epochs, satellites, *rest), shocks = shape, np.empty(shape)
        gps = satellites - self._others
        shocks[:, self.is_gps] = self.first.standard_normal((epochs, gps, *rest))
        shocks[:, ~self.is_gps] = self._second.standard_normal((epochs, self._others, *rest))
        return shocks

    def pairs(self, largest: int) -> Ints:
        """Two whole numbers of either sign for each satellite."""
        numbers = np.empty((len(self.is_gps), 2), np.int64)
        for own, generator in ((self.is_gps, self.first), (~self.is_gps, self._second)):
            numbers[own] = generator.integers(-largest, largest, (int(own.sum()), 2))
        return numbers

    def state(self) -> dict[str, Any]:
        others = {"others": self._second.bit_generator.state} if self._others else {}
        return {**self.first.bit_generator.state, **others}

    def resume(self, state: dict[str, Any]) -> None:
        self.first.bit_generator.state = {key: state[key] for key in state if key != "others"}
        if self._others:
            self._second.bit_generator.state = state["others"]
