"""What Longley-Rice takes from a profile: the air, the horizons, the effective heights and the roughness."""

import math
from typing import NamedTuple

import numpy as np

from mincds.kernels.compiled import helper
from mincds.model.graph import Array

_BINS = 64
_MOST_IN_A_TENTH = 25  # of the points that give the roughness
_LEVEL = 1e-9  # metres that rounding explains
_HEIGHTS_SKIPPED = 15  # The ground this many antenna heights from an antenna does not count as its foreground.


class Terminal(NamedTuple):
    """One end of a path."""

    height: float  # of the antenna above its own ground
    effective_height: float  # above the ground that reflects
    horizon: float  # its distance
    elevation: float  # the angle at which it is seen


class Path(NamedTuple):
    """All that the model knows of a path."""

    length: float
    one: Terminal
    other: Terminal
    roughness: float  # Δh: the range between the deciles of the ground's height
    refractivity: float  # N-units at the path's own altitude
    curvature: float  # of the effective earth


class Profile(NamedTuple):
    """The ground at even steps. With its running sums, a mean or a fit of any stretch takes no loop."""

    heights: Array
    sums: Array  # by place: of the heights before it
    moments: Array  # and of each of those times its place


class Stretch(NamedTuple):
    """A path along a profile, from its start."""

    steps: int
    step: float  # metres
    antennas: tuple[float, float]  # their heights above the ground
    # The steps from each antenna to what it sees highest, which may be the other one.
    horizons: tuple[int, int]


class Scratch(NamedTuple):
    """What it takes to find a roughness."""

    sample: Profile
    bins: Array
    few: Array


def new_profile(steps: int) -> Profile:
    """Room for so many steps."""
    return Profile(*np.zeros((3, steps + 2)))


def new_scratch() -> Scratch:
    """For any path."""
    return Scratch(new_profile(10 * _MOST_IN_A_TENTH), np.zeros(_BINS, np.int64), np.zeros(10 * _MOST_IN_A_TENTH))


@helper
def add_up(profile: Profile, steps: int) -> None:
    """Fills the sums, once the heights are there."""
    total = 0.0
    moment = 0.0
    for place in range(steps + 1):
        total += profile.heights[place]
        moment += profile.heights[place] * place
        profile.sums[place + 1] = total
        profile.moments[place + 1] = moment


@helper
def path_over(
    profile: Profile, steps: int, length: float, antennas: tuple[float, float], at_sea_level: float, scratch: Scratch
) -> Path:
    """From the heights of a profile and of the two antennas, and the refractivity at sea level."""
    add_up(profile, steps)
    refractivity = refractivity_over(profile, steps, at_sea_level)
    drop = curvature_of(refractivity) * (length / steps) ** 2 / 2
    heights = profile.heights[: steps + 1]
    near = _horizon(heights, antennas[0], antennas[1], drop)
    far = _horizon(heights[::-1], antennas[1], antennas[0], drop)
    stretch = Stretch(steps, length / steps, antennas, (near, far))
    return path_of(profile, stretch, refractivity, roughness_of(profile, stretch, scratch))


@helper
def refractivity_over(profile: Profile, steps: int, at_sea_level: float) -> float:
    """At the mean altitude of a path without a tenth at each end (1.2)."""
    skipped = steps // 10
    altitude = (profile.sums[steps + 1 - skipped] - profile.sums[skipped]) / (steps + 1 - 2 * skipped)
    return at_sea_level * math.exp(-altitude / 9460)


@helper
def curvature_of(refractivity: float) -> float:
    """That of the effective earth (1.3)."""
    return 157e-9 * (1 - 0.04665 * math.exp(refractivity / 179.3))


@helper
def roughness_of(profile: Profile, stretch: Stretch, scratch: Scratch) -> float:
    """Δh, as a very long path over such ground would have it."""
    first, final = _foreground(stretch)
    between_deciles = _decile_range(profile.heights[: stretch.steps + 1], first, final, scratch)
    return between_deciles / share_of_roughness((final - first) * stretch.step)


@helper
def path_of(profile: Profile, stretch: Stretch, refractivity: float, roughness: float) -> Path:
    """Each antenna's effective height is that above the line which fits the ground up to its horizon."""
    last = stretch.steps
    length = last * stretch.step
    curvature = curvature_of(refractivity)
    near, far = stretch.horizons
    first, final = _foreground(stretch)
    is_well_in_sight = near + far > 1.5 * last
    if is_well_in_sight:
        under_one, under_other = _fitted_ends(profile, last, first, final)
    else:
        under_one = _fitted_ends(profile, last, first, near * 9 / 10)[0]
        under_other = _fitted_ends(profile, last, last - far * 9 / 10, final)[1]
    one = _terminal(profile, stretch, 0, under_one, curvature)
    other = _terminal(profile, stretch, 1, under_other, curvature)
    if is_well_in_sight:  # The horizons are then those of typical ground.
        sight = _typical(one, 1.0, roughness, curvature).horizon + _typical(other, 1.0, roughness, curvature).horizon
        rise = max(length / sight, 1.0) ** 2
        one = _typical(one, rise, roughness, curvature)
        other = _typical(other, rise, roughness, curvature)
    return Path(length, one, other, roughness, refractivity, curvature)


@helper
def _foreground(stretch: Stretch) -> tuple[float, float]:
    """The places between which the ground counts."""
    first = min(_HEIGHTS_SKIPPED * stretch.antennas[0] / stretch.step, stretch.horizons[0] / 10)
    skipped = min(_HEIGHTS_SKIPPED * stretch.antennas[1] / stretch.step, stretch.horizons[1] / 10)
    return first, stretch.steps - skipped


@helper
def _terminal(profile: Profile, stretch: Stretch, end: int, fitted_ground: float, curvature: float) -> Terminal:
    """`end` is 0 at the start of the stretch, and 1 at its other end."""
    ground = profile.heights[end * stretch.steps]
    height = stretch.antennas[end]
    steps = stretch.horizons[end]
    seen = profile.heights[stretch.steps - steps if end else steps]
    if steps == stretch.steps:
        seen += stretch.antennas[1 - end]
    horizon = steps * stretch.step
    elevation = (seen - ground - height) / horizon - curvature * horizon / 2
    return Terminal(height, height + max(ground - fitted_ground, 0.0), horizon, elevation)


@helper
def share_of_roughness(distance: float) -> float:
    """How much of the ground's roughness shows within a distance (3.9)."""
    return 1 - 0.8 * math.exp(-distance / 50e3)


@helper
def _horizon(heights: Array, own_antenna: float, far_antenna: float, drop: float) -> int:
    """The steps to what the first antenna sees highest. The earth falls away by `drop` times their square."""
    last = len(heights) - 1
    eye = heights[0] + own_antenna
    place = last
    slope = (heights[last] + far_antenna - eye) / last - drop * last  # for each step
    for steps in range(1, last):
        above = heights[steps] - eye - drop * steps * steps
        if above > slope * steps:
            slope = above / steps
            place = steps
    return place


@helper
def _typical(terminal: Terminal, rise: float, roughness: float, curvature: float) -> Terminal:
    """The terminal raised by a factor, with the horizon that such ground gives on average (3.3 and 3.4)."""
    height = rise * terminal.effective_height
    smooth = math.sqrt(2 * height / curvature)
    horizon = smooth * math.exp(-0.07 * math.sqrt(roughness / max(height, 5.0)))
    return Terminal(terminal.height, height, horizon, (0.65 * roughness * (smooth / horizon - 1) - 2 * height) / smooth)


@helper
def _fitted_ends(profile: Profile, last: int, start: float, end: float) -> tuple[float, float]:
    """The line that fits the ground between two places best, at the places 0 and `last`. Those two count half."""
    first = int(max(start, 0.0))
    final = min(math.ceil(end), last)
    if final <= first:
        first = max(first - 1, 0)
        final = min(final + 1, last)
    span = final - first
    middle = (first + final) / 2
    inner_total = profile.sums[final] - profile.sums[first + 1]
    inner_moment = profile.moments[final] - profile.moments[first + 1] - middle * inner_total
    total = inner_total + (profile.heights[first] + profile.heights[final]) / 2
    moment = inner_moment + (profile.heights[final] - profile.heights[first]) * span / 4
    slope = 12 * moment / (span * (span**2 + 2))
    return total / span - slope * middle, total / span + slope * (last - middle)


@helper
def _decile_range(ground: Array, start: float, end: float, scratch: Scratch) -> float:
    """Of the heights between two places over the line that fits them, taken at 35 to 245 even points."""
    if end - start < 2:
        return 0.0
    tenth = min(max(int((end - start + 8) / 10), 4), _MOST_IN_A_TENTH)
    last = 10 * tenth - 6
    heights = scratch.sample.heights[: last + 1]
    stride = (end - start) / last
    for point in range(last + 1):
        at = start + stride * point
        below = min(int(at), len(ground) - 2)
        heights[point] = ground[below] + (ground[below + 1] - ground[below]) * (at - below)
    add_up(scratch.sample, last)
    at_start, at_end = _fitted_ends(scratch.sample, last, 0.0, last + 0.0)
    slope = (at_end - at_start) / last
    lowest = np.inf
    highest = -np.inf
    for point in range(last + 1):
        heights[point] -= slope * point
        lowest = min(lowest, heights[point])
        highest = max(highest, heights[point])
    if not highest - lowest > _LEVEL:
        return 0.0
    per_metre = (_BINS - 0.5) / (highest - lowest)
    for place in range(_BINS):
        scratch.bins[place] = 0
    for height in heights:
        scratch.bins[int((height - lowest) * per_metre)] += 1
    upper = _ranked(heights, lowest, per_metre, len(heights) - tenth, scratch)
    return upper - _ranked(heights, lowest, per_metre, tenth - 1, scratch)


@helper
def _ranked(heights: Array, lowest: float, per_metre: float, rank: int, scratch: Scratch) -> float:
    """The height with so many below it. Only those of its own bin are sorted."""
    few = scratch.few
    own = 0
    while scratch.bins[own] <= rank:
        rank -= scratch.bins[own]
        own += 1
    size = 0
    for height in heights:
        if int((height - lowest) * per_metre) == own:
            at = size
            while at and few[at - 1] > height:
                few[at] = few[at - 1]
                at -= 1
            few[at] = height
            size += 1
    return few[rank]
