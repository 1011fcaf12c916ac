"""The median loss of links: vertical polarisation over average ground, in a continental temperate climate.

The model gives both directions of a path the same loss, so that is also their mean.
"""

import math

import numpy as np

from mincds.kernels.compiled import helper, kernel
from mincds.model.graph import Array
from mincds.terrain.ground import Grid
from mincds.terrain.longley_rice.attenuation import Wave, reference_attenuation, wave_of
from mincds.terrain.longley_rice.geometry import Path, Profile, Scratch, new_profile, new_scratch, path_over
from mincds.terrain.profiles import Paths, fill_profile

# MHz
LOWEST_FREQUENCY = 20
HIGHEST_FREQUENCY = 20_000
REFRACTIVITY = 301.0  # at sea level
_PERMITTIVITY = 15.0
_CONDUCTIVITY = 0.005
_LOWEST_ANTENNA = 0.5
_SHORTEST = 30.0  # metres; below it, the loss is that of free space


def median_losses(grid: Grid, paths: Paths, frequency: float) -> Array:
    """In dB, at a frequency in MHz. NaN where ground is missing."""
    excess = np.empty(len(paths.length))
    _attenuate_all(grid, paths, wave_at(frequency), new_profile(paths.steps.max(initial=0)), new_scratch(), excess)
    return with_free_space(excess, paths.length, frequency)


def wave_at(frequency: float) -> Wave:
    """In MHz."""
    return wave_of(frequency, _PERMITTIVITY, _CONDUCTIVITY, is_vertical=True)


def with_free_space(excess: Array, length: Array, frequency: float) -> Array:
    """The whole loss, from that beyond free space."""
    return np.maximum(free_space_loss(np.maximum(length, 1), frequency) + excess, 0)


def free_space_loss(length: Array | float, frequency: float) -> Array:
    """In dB, from metres and MHz."""
    return 32.45 + 20 * np.log10(frequency * np.asarray(length) / 1000)


@kernel
def _attenuate_all(grid: Grid, paths: Paths, wave: Wave, profile: Profile, scratch: Scratch, excess: Array) -> None:
    for link in range(len(excess)):
        if not fill_profile(grid, paths, link, profile.heights):
            excess[link] = np.nan
        elif paths.length[link] < _SHORTEST:
            excess[link] = 0.0
        else:
            antennas = antennas_of(paths, link)
            path = path_over(profile, paths.steps[link], paths.length[link], antennas, REFRACTIVITY, scratch)
            excess[link] = median_excess(path, wave)


@helper
def antennas_of(paths: Paths, link: int) -> tuple[float, float]:
    """Their heights, as far as the model takes them."""
    return max(paths.antennas[link, 0], _LOWEST_ANTENNA), max(paths.antennas[link, 1], _LOWEST_ANTENNA)


@helper
def median_excess(path: Path, wave: Wave) -> float:
    """The loss beyond free space."""
    return damped(reference_attenuation(path, wave) - _climate_gain(effective_distance(path, wave)))


@helper
def effective_distance(path: Path, wave: Wave) -> float:
    """The distance by which the model's climates go (5.3 and 5.4)."""
    horizons = math.sqrt(18e6 * path.one.effective_height) + math.sqrt(18e6 * path.other.effective_height)
    knee = horizons + (575.7e12 / wave.number) ** (1 / 3)
    return 130e3 * path.length / knee if path.length < knee else 130e3 + path.length - knee


@helper
def _climate_gain(distance: float) -> float:
    """By how much the year's median lies below the reference (5.5)."""
    rise = (distance / 228.9e3) ** 2
    return (-0.62 + 9.19 / (1 + ((distance - 205.2e3) / 143.6e3) ** 2)) * rise / (1 + rise)


@helper
def damped(attenuation: float) -> float:
    """A signal is seldom much stronger than in free space (5.2)."""
    return attenuation if attenuation >= 0 else attenuation * (29 - attenuation) / (29 - 10 * attenuation)
