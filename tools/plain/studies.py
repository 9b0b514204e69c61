"""Screening and availability again in plain numpy, from the papers and sharing no product code.

The tests, the benchmarks and the table of published figures check the studies against this.
"""

import itertools
import math

import numpy as np
import pymap3d

EARTH_M, SHELL_M = 6_378_136.3, 350e3


def look(site, satellites_m):
    """Azimuths and elevations in degrees."""
    azimuth, elevation, _ = pymap3d.ecef2aer(*np.transpose(satellites_m), *site, 0.0)
    return azimuth, elevation


def air_variance(elevation):
    noise = 0.11 + 0.13 * np.exp(-elevation / 4)
    return noise**2 + (0.13 + 0.53 * np.exp(-elevation / 10)) ** 2


def obliquity(elevation):
    return 1 / np.sqrt(1 - (EARTH_M * np.cos(np.radians(elevation)) / (EARTH_M + SHELL_M)) ** 2)


def design_matrix(azimuth, elevation):
    """Columns: north, east, up and the clock."""
    az, el = np.radians(azimuth), np.radians(elevation)
    return np.column_stack([-np.cos(el) * np.cos(az), -np.cos(el) * np.sin(az), -np.sin(el), el**0])


def pierce(site, satellites_m):
    station = np.array(pymap3d.geodetic2ecef(*site, 0.0))
    ray = satellites_m - station
    a, b, c = (ray**2).sum(1), 2 * ray @ station, station @ station - (EARTH_M + SHELL_M) ** 2
    return station + ray * ((np.sqrt(b**2 - 4 * a * c) - b) / (2 * a))[:, None]


def pair_speeds(site, satellites_m, velocities_mps):
    points = pierce(site, satellites_m)
    moves = pierce(site, satellites_m + velocities_mps) - points
    speeds = np.zeros((len(points), len(points)))
    for i, j in itertools.combinations(range(len(points)), 2):
        normal = np.cross(points[i], points[j])
        speeds[i, j] = speeds[j, i] = abs((moves[i] - moves[j]) @ normal) / np.linalg.norm(normal)
    return speeds


class Sky:
    """Seo's problem under the CONUS threat model, or a level `gradient` without the CCD monitor.

    `galileo` marks the satellites with a second clock. Each system may also be used alone.
    """

    def __init__(
        self, site, satellites_m, velocities_mps, c=1, gradient=None, course_deg=None, galileo=None
    ):
        azimuth, self.elevation = look(site, satellites_m)
        self.g, self.c, count = design_matrix(azimuth, self.elevation), c, len(azimuth)
        course = math.radians(course_deg or 0.0)
        along = np.array([np.cos(course), np.sin(course)]) * (course_deg is not None)
        self.vertical = np.array([*math.tan(math.radians(3)) * along, 1.0])
        self.lateral = np.array([np.sin(course), -np.cos(course), 0.0])
        lost = [each for k in range(3) for each in itertools.combinations(range(count), k)]
        members = np.array([[i not in each for i in range(count)] for each in lost])
        if galileo is not None:
            self.g = np.column_stack([self.g[:, :3], ~galileo, galileo])
            members = np.unique([*members, *(members & galileo), *(members & ~galileo)], axis=0)
        self.members = members[members.sum(1) >= 4]
        self.slopes = np.clip(375 + self.elevation - 15, 375, 425) * 1e-6
        self.speeds = pair_speeds(site, satellites_m, velocities_mps)
        if gradient is not None:
            self.slopes, self.speeds = np.full(count, gradient), 0 * self.speeds

    def levels(self, x, sigma_vig, sigma_pr_gnd, p_values, lateral=False):
        """Each subset's VPL and MIEV at x metres from the station, or the same sideways."""
        iono = obliquity(self.elevation) * sigma_vig * (x + 14_000)
        variance = sigma_pr_gnd**2 + air_variance(self.elevation) + iono**2
        weighted = self.g.T * (self.members / variance)[:, None, :]
        normal = weighted @ self.g
        normal += np.eye(self.g.shape[1]) * (normal == 0)  # a clock that no satellite has
        s = (self.lateral if lateral else self.vertical) @ np.linalg.solve(normal, weighted)[:, :3]
        sigma = np.sqrt(s**2 @ variance)
        vpl = np.maximum(5.847 * sigma, (abs(s) * p_values).max(1) * x + 5.085 * sigma)
        full = self.slopes * (x + 14_000)
        slow = np.where(self.speeds < 0.0229 / self.slopes, full, 4.0)
        a = (s * full)[:, :, None]
        b = s[:, None, :] * np.where(self.speeds > 110, 2.5, slow)
        errors = np.maximum(abs(a + b), np.maximum(abs(a - self.c * b), abs(b - self.c * a)))
        pairs = self.members[:, :, None] & self.members[:, None, :] & ~np.eye(len(full), dtype=bool)
        return vpl, (errors * pairs).max((1, 2))

    def unsafe(self, *broadcast):
        """How many subsets an aircraft approves, anywhere on the grid, with MIEV over TEL."""
        levels = [self.levels(1000.0 * km, *broadcast) for km in range(15)]
        found = np.zeros(len(self.members), bool)
        for decision, before in itertools.product(range(8), repeat=2):
            val = val_at(1000 * before)
            vpl, miev = levels[decision + before]
            found |= (vpl <= val) & (miev > 2.878 * val)
        return int(found.sum())

    def worst_shares(self, x, befores, *broadcast, lateral_tel=115.0):
        """The largest approved error over its TEL, vertical and lateral, at x from the station."""
        vpl, miev = self.levels(x, *broadcast)
        lpl, miel = self.levels(x, *broadcast, lateral=True)
        val = np.array([val_at(before) for before in befores])[:, None]
        lal = np.minimum(0.0044 * (np.array(befores) + 873) + 36.15, 69.15).clip(40)[:, None]
        approved = (vpl <= val) & (lpl <= lal)
        shares = miev / (2.878 * val), miel / (lateral_tel * lal / 40)
        return [each[approved].max(initial=0.0) for each in shares]

    def worst_at_random(self, generator, count, *broadcast, **limits):
        """The same over `count` random distances, each with 50 random decision points."""
        found = []
        for x in generator.uniform(0, 14_000, count):
            befores = generator.uniform(max(x - 7000, 0), min(x, 7000), 50)
            found.append(self.worst_shares(x, befores, *broadcast, **limits))
        return np.max(found, axis=0)

    def smallest_sigma_vig(self, sigma_pr_gnd, p_values):
        """From 6.4 mm/km up, a step at a time. None if 25.5 is not enough."""
        steps = (step * 1e-7 for step in range(64, 256))
        return next((vig for vig in steps if not self.unsafe(vig, sigma_pr_gnd, p_values)), None)


def val_at(before):
    feet = 200 + before * math.tan(math.radians(3)) / 0.3048
    return min(0.02925 * feet + 4.15, 43.35)


def dual_vpl(azimuth, elevation, service, galileo=None):
    """Konno's VPL_DFree or VPL_IFree at 5 km, with kappa 0.5."""
    g = design_matrix(azimuth, elevation)
    if galileo is not None and 0 < galileo.sum() < len(g):
        g = np.column_stack([g, galileo])
    if len(g) < g.shape[1]:
        return math.inf
    ground = np.where(elevation > 35, 0.15 + 0.84 * np.exp(-elevation / 15.5), 0.24) ** 2 / 4
    variance = ground + air_variance(elevation)
    if service == "ifree":
        zeta = 1 - (1575.42 / 1176.45) ** 2
        variance = variance * ((1 - 1 / zeta) ** 2 + 0.25 / zeta**2)
    else:
        variance = variance + (0.02 * obliquity(elevation)) ** 2
    s = np.linalg.solve(g.T / variance @ g, g.T / variance)[2]
    sigma = math.sqrt(s**2 @ variance)
    if service == "ifree":
        return 6.673 * sigma
    pairs = abs(s[:, None] + s)[np.triu_indices(len(s), 1)]
    return max(6.673 * sigma, 4.265 * sigma + 2.0 * max(abs(s).max(), pairs.max()))


def instantaneous_availability(site, satellites_m, services, galileo=None):
    """Konno 5-11 as it is written: every state of the whole constellation."""
    azimuth, elevation = look(site, satellites_m)
    in_view, count = set(np.flatnonzero(elevation >= 5).tolist()), len(satellites_m)
    known, total = {}, 0.0
    for out, probability in enumerate((0.983, 0.006, 0.010, 0.001)):
        for gone in itertools.combinations(range(count), out):
            if (left := frozenset(in_view.difference(gone))) not in known:
                rows = sorted(left)
                second = None if galileo is None else galileo[rows]
                levels = (dual_vpl(azimuth[rows], elevation[rows], s, second) for s in services)
                known[left] = min(levels) <= 10.0
            total += probability / math.comb(count, out) * known[left]
    return total
