"""A density on the unit cube that can be drawn from, evaluated exactly, and fitted to points."""

import math
from typing import Self

import attrs
import numpy as np

from gbas_air.jit import Floats

# Every point keeps this much density, which bounds its weight however poor the fit is.
EVEN_SHARE = 0.15
_FREEDOM = 3  # Student's t: its tails reach what the fitted points only border on
_BLOCK = 4096  # points at once, which stay in the cache
_REFITS = 4
_LEAST_SPREAD = 1e-4


@attrs.frozen(eq=False)
class Mixture:
    """An even part, and bumps. A bump's points are its centre plus its shape times a t variate."""

    shares: Floats
    centres: Floats
    shapes: Floats

    @classmethod
    def around(cls, centres: Floats, spreads: tuple[float, ...]) -> Self:
        """A round bump of each size at each centre."""
        repeated = np.repeat(centres, len(spreads), axis=0)
        shapes = np.tile(spreads, len(centres))[:, None, None] * np.eye(centres.shape[1])
        return cls(np.full(len(repeated), 1.0 / len(repeated)), repeated, shapes)

    @classmethod
    def fitted(cls, points: Floats, bumps: int, generator: np.random.Generator) -> Self:
        """By a few rounds of expectation and maximisation, from clusters around random points."""
        scaled = points / np.maximum(points.std(axis=0), _LEAST_SPREAD)
        seeds = scaled[generator.integers(len(points), size=bumps)]
        nearest = ((seeds**2).sum(axis=1) - 2.0 * scaled @ seeds.T).argmin(axis=1)
        mixture = cls._of_clusters(points, np.eye(bumps)[nearest])
        for _ in range(_REFITS):
            parts = mixture._bumps(points)
            mixture = cls._of_clusters(points, parts / parts.sum(axis=1, keepdims=True))
        return mixture

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        """In equal shares."""
        shares, centres, shapes = map(np.concatenate, zip(*map(attrs.astuple, parts), strict=True))
        return cls(shares / len(parts), centres, shapes)

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        """Those of `count` points that fall inside the cube."""
        shares = np.append((1.0 - EVEN_SHARE) * self.shares, EVEN_SHARE)
        *counts, even = generator.multinomial(count, shares)
        size = self.centres.shape[1]
        parts = [generator.random((even, size))]
        for each, centre, shape in zip(counts, self.centres, self.shapes, strict=True):
            scales = np.sqrt(_FREEDOM / generator.chisquare(_FREEDOM, (each, 1)))
            parts.append(centre + scales * generator.standard_normal((each, size)) @ shape.T)
        points = np.concatenate(parts)
        return np.asarray(points[((points >= 0.0) & (points <= 1.0)).all(axis=1)])

    def density(self, points: Floats) -> Floats:
        blocks = np.split(points, range(_BLOCK, len(points), _BLOCK))
        bumps = np.concatenate([self._bumps(block).sum(axis=1) for block in blocks])
        return np.asarray(EVEN_SHARE + (1.0 - EVEN_SHARE) * bumps)

    def _bumps(self, points: Floats) -> Floats:
        """Each bump's share of the density at each point."""
        bumps, size = self.centres.shape
        inverses = np.linalg.inv(self.shapes)
        offsets = (points @ inverses.reshape(-1, size).T).reshape(len(points), bumps, size)
        offsets -= np.einsum("bij,bj->bi", inverses, self.centres)
        power = 0.5 * (_FREEDOM + size)
        peak = math.gamma(power) / math.gamma(0.5 * _FREEDOM) / (math.pi * _FREEDOM) ** (size / 2)
        heights = peak * self.shares * np.abs(np.linalg.det(inverses))
        squares = np.einsum("pbi,pbi->pb", offsets, offsets)
        return np.asarray(heights * (1.0 + squares / _FREEDOM) ** -power)

    @classmethod
    def _of_clusters(cls, points: Floats, members: Floats) -> Self:
        """`members[p, b]` is how much point p belongs to bump b."""
        members = members[:, members.sum(axis=0) > 0.5]
        counts, size = members.sum(axis=0), points.shape[1]
        centres = members.T @ points / counts[:, None]
        products = (points[:, :, None] * points[:, None, :]).reshape(len(points), -1)
        spreads = (members.T @ products / counts[:, None]).reshape(-1, size, size)
        spreads -= centres[:, :, None] * centres[:, None, :]
        # A cluster of few points would be flat, so each is thickened along every axis.
        variances = np.einsum("bii->bi", spreads) / counts[:, None] + _LEAST_SPREAD**2
        spreads += variances[:, :, None] * np.eye(size)
        return cls(counts / counts.sum(), centres, np.linalg.cholesky(spreads))
