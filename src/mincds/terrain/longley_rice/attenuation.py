"""Longley-Rice's reference attenuation: the loss beyond free space, in sight, by diffraction or by scatter."""

import cmath
import math
from typing import NamedTuple

from mincds.kernels.compiled import helper, routine
from mincds.terrain.longley_rice.geometry import Path, Terminal, share_of_roughness

_NO_SCATTER = 1e9
_FREQUENCY_GAIN_CURVES = ((25.0, 24.0), (80.0, 45.0), (177.0, 68.0), (395.0, 80.0), (705.0, 105.0))  # 6.13


class Wave(NamedTuple):
    """A frequency and a polarisation over some ground."""

    number: float  # radians a metre
    impedance: complex  # of the ground's surface
    admittance: float  # one over its size


class _Line(NamedTuple):
    at_zero: float
    slope: float


class _Ends(NamedTuple):
    """The sums of what `_height_gain` gives the two terminals."""

    span: float
    gain: float


def wave_of(megahertz: float, permittivity: float, conductivity: float, is_vertical: bool) -> Wave:
    """From the ground's relative permittivity, and its conductivity in S/m (1.1, 1.4 and 1.5)."""
    number = megahertz / 47.7
    relative = complex(permittivity, 376.62 * conductivity / number)
    impedance = cmath.sqrt(relative - 1) / (relative if is_vertical else 1)
    return Wave(number, impedance, 1 / abs(impedance))


@helper
def reference_attenuation(path: Path, wave: Wave) -> float:
    """A straight line for diffraction, joined to a curve within the smooth earth's horizon, and to one for scatter."""
    natural_length = (wave.number * path.curvature**2) ** (-1 / 3)  # 4.2
    near = max(_smooth_sight(path), _sight(path) + 1.3787 * natural_length)
    far = near + 2.7574 * natural_length
    one_span, one_gain = _height_gain(path.one, wave)
    other_span, other_gain = _height_gain(path.other, wave)
    ends = _Ends(one_span + other_span, one_gain + other_gain)
    at_near = _diffraction(path, wave, ends, near)
    slope = (_diffraction(path, wave, ends, far) - at_near) / (far - near)
    diffraction = _Line(at_near + _clutter(path, wave) - slope * near, slope)
    if path.length < _smooth_sight(path):
        return max(_within_sight(path, wave, diffraction), 0.0)
    return max(_beyond_sight(path, wave, diffraction, natural_length), 0.0)


@helper
def _smooth_sight(path: Path) -> float:
    """The distance at which the antennas just see each other over a smooth earth (3.5 and 3.6)."""
    roots = math.sqrt(path.one.effective_height) + math.sqrt(path.other.effective_height)
    return roots * math.sqrt(2 / path.curvature)


@helper
def _sight(path: Path) -> float:
    return path.one.horizon + path.other.horizon


@helper
def _bending(path: Path, distance: float) -> float:
    """The angle between the two horizon rays, were the ends so far apart (3.8 and 4.12)."""
    return max(path.one.elevation + path.other.elevation, -_sight(path) * path.curvature) + distance * path.curvature


@helper
def _height_deviation(path: Path, distance: float) -> float:
    """The standard deviation of the ground's height within the first Fresnel zone (3.10)."""
    roughness = path.roughness * share_of_roughness(distance)
    return 0.78 * roughness * math.exp(-0.5 * math.sqrt(math.sqrt(roughness)))


@helper
def _clutter(path: Path, wave: Wave) -> float:
    """4.10."""
    size = 4.77e-4 * wave.number * path.one.height * path.other.height * _height_deviation(path, _smooth_sight(path))
    return min(5 * math.log10(1 + size), 15.0)


@routine
def _diffraction(path: Path, wave: Wave, ends: _Ends, distance: float) -> float:
    """Two knife edges where the ground is rough, and a rounded earth where it is smooth (4.9 and 4.11)."""
    angle = _bending(path, distance)
    between = distance - _sight(path)
    edges = _knife_edge(path.one, wave, angle, between) + _knife_edge(path.other, wave, angle, between)
    span = _arc(angle / between, between, wave)[0] + ends.span
    rounded = 0.05751 * span - 10 * math.log10(span) - ends.gain - 20  # 4.20
    raised = (path.one.effective_height * path.other.effective_height + 10) / (path.one.height * path.other.height + 10)
    roughness = min(wave.number * path.roughness * share_of_roughness(distance), 6283.2)
    shape = math.sqrt(raised) + (_sight(path) + _bending(path, 0.0) / path.curvature) / distance
    smoothness = 25.1 / (25.1 + math.sqrt(roughness * shape))
    return smoothness * rounded + (1 - smoothness) * edges


@helper
def _knife_edge(terminal: Terminal, wave: Wave, angle: float, between: float) -> float:
    """4.13 and 6.1."""
    squared = wave.number / (4 * math.pi) * angle**2 * terminal.horizon * between / (between + terminal.horizon)
    if squared < 2.4**2:
        return 6.02 + 9.11 * math.sqrt(squared) - 1.27 * squared
    return 12.953 + 10 * math.log10(squared)


@helper
def _arc(curvature: float, length: float, wave: Wave) -> tuple[float, float]:
    """Vogler's normalised length of an arc of the earth, and its surface admittance (4.16 to 4.18)."""
    scale = (wave.number / curvature) ** (1 / 3)
    admittance = wave.admittance / scale
    return 151.03 * max(1.607 - admittance, 0.01) * scale * curvature * length, admittance


@helper
def _height_gain(terminal: Terminal, wave: Wave) -> tuple[float, float]:
    """The normalised length to a terminal's horizon, and the gain of its height (4.15, and 6.4 to 6.6)."""
    span, admittance = _arc(2 * terminal.effective_height / terminal.horizon**2, terminal.horizon, wave)
    logarithm = math.log(max(span, 1.0))
    low = 17.372 * logarithm - 117
    if span >= 200:
        share = 0.0134 * span * math.exp(-span / 200) if span < 2000 else 0.0
        return span, (1 - share) * (0.05751 * span - 4.343 * logarithm) + share * low
    depth = -math.log(admittance)
    if admittance < 1e-5 or span * depth**3 > 5495:
        return span, low
    return span, 2.5e-5 * span**2 / admittance - 8.686 * depth - 15


@helper
def _within_sight(path: Path, wave: Wave, diffraction: _Line) -> float:
    """The curve a + b·d + c·ln d through two points of the two-ray loss and the diffraction's start (4.26 to 4.42)."""
    end = _smooth_sight(path)
    first = 1.908 * wave.number * path.one.effective_height * path.other.effective_height
    if diffraction.at_zero >= 0:
        first = min(first, _sight(path) / 2)
        second = first + (_sight(path) - first) / 4
    else:
        second = max(-diffraction.at_zero / diffraction.slope, _sight(path) / 4)
    at_end = diffraction.at_zero + diffraction.slope * end
    at_second = _two_rays(path, wave, diffraction, second)
    linear = max(at_end - at_second, 0.0) / (end - second)
    logarithmic = 0.0
    if first < second:
        at_first = _two_rays(path, wave, diffraction, first)
        whole = math.log(end / first)
        bulge = (end - first) * (at_second - at_first) - (second - first) * (at_end - at_first)
        logarithmic = max(bulge / ((end - first) * math.log(second / first) - (second - first) * whole), 0.0)
        if diffraction.at_zero >= 0 or logarithmic > 0:
            linear = (at_end - at_first - logarithmic * whole) / (end - first)
        if linear < 0:
            linear = 0.0
            logarithmic = max(at_end - at_first, 0.0) / whole
    if linear == 0 and logarithmic == 0:
        linear = diffraction.slope
    return at_end + linear * (path.length - end) + logarithmic * math.log(path.length / end)


@routine
def _two_rays(path: Path, wave: Wave, diffraction: _Line, distance: float) -> float:
    """The direct and the reflected ray where the ground is smooth, and else diffraction's line (4.43 to 4.51)."""
    heights = path.one.effective_height + path.other.effective_height
    sine = heights / math.sqrt(distance**2 + heights**2)  # of the grazing angle
    scattering = math.exp(-min(wave.number * _height_deviation(path, distance) * sine, 10.0))
    reflection = (sine - wave.impedance) / (sine + wave.impedance) * scattering
    power = reflection.real**2 + reflection.imag**2
    if power < max(0.25, sine):
        reflection *= math.sqrt(sine / power)
    phase = 2 * wave.number * path.one.effective_height * path.other.effective_height / distance
    if phase > math.pi / 2:
        phase = math.pi - (math.pi / 2) ** 2 / phase
    rays = -10 * math.log10((math.cos(phase) + reflection.real) ** 2 + (reflection.imag - math.sin(phase)) ** 2)
    smoothness = 1 / (1 + 47.7 * wave.number * path.roughness / max(_smooth_sight(path), 10e3))
    return smoothness * rays + (1 - smoothness) * (diffraction.at_zero + diffraction.slope * distance)


@helper
def _beyond_sight(path: Path, wave: Wave, diffraction: _Line, natural_length: float) -> float:
    """Diffraction's line, until it meets the line through two far points of scatter (4.52 to 4.59)."""
    by_diffraction = diffraction.at_zero + diffraction.slope * path.length
    earliest = max(_smooth_sight(path), _sight(path) + 0.3 * natural_length * math.log(47.7 * wave.number))
    if path.length <= earliest:
        return by_diffraction
    near = _sight(path) + 200e3
    far = near + 200e3
    far_gain = _frequency_gain(path, wave, far)
    near_gain = far_gain if 15 < far_gain < _NO_SCATTER else _frequency_gain(path, wave, near)
    if near_gain == _NO_SCATTER:
        return by_diffraction
    at_near = _scatter(path, wave, near) + (far_gain if near_gain > 15 else near_gain)
    slope = (_scatter(path, wave, far) + far_gain - at_near) / (far - near)
    crossing = max(earliest, (at_near - diffraction.at_zero - slope * near) / (diffraction.slope - slope))
    return by_diffraction + (slope - diffraction.slope) * max(path.length - crossing, 0.0)


@helper
def _scatter(path: Path, wave: Wave, distance: float) -> float:
    """Without the frequency gain (4.63, 6.8 and 6.9)."""
    angle = _bending(path, distance)
    product = angle * distance
    if product <= 10e3:
        attenuation = 133.4 + 0.332e-3 * product - 10 * math.log10(product)
    elif product <= 70e3:
        attenuation = 104.6 + 0.212e-3 * product - 2.5 * math.log10(product)
    else:
        attenuation = 71.8 + 0.157e-3 * product + 5 * math.log10(product)
    air = 0.1 * (path.refractivity - 301) * math.exp(-product / 40e3)
    return attenuation + 10 * math.log10(47.7 * wave.number * angle**4) - air


@routine
def _frequency_gain(path: Path, wave: Wave, distance: float) -> float:
    """What low antennas lose in scatter (4.61 to 4.67, and 6.10 to 6.14)."""
    angle = path.one.elevation + path.other.elevation + distance * path.curvature
    one = 2 * wave.number * angle * path.one.effective_height
    other = 2 * wave.number * angle * path.other.effective_height
    if max(one, other) < 0.2:
        return _NO_SCATTER
    offset = abs(path.one.horizon - path.other.horizon)
    symmetry = (distance - offset) / (distance + offset)
    ratio = other / one if path.one.horizon >= path.other.horizon else one / other
    crossover = (distance**2 - offset**2) * angle / (4 * distance)  # the height at which the horizon rays meet
    air = 0.031 - 2.32e-3 * path.refractivity + 5.67e-6 * path.refractivity**2
    efficiency = crossover / 1755.6 * (1 + air * math.exp(-(min(crossover / 8000, 1.7) ** 6)))
    mean = (_gain_curve(one, efficiency) + _gain_curve(other, efficiency)) / 2
    skew = math.log10(max(symmetry, 0.1)) * math.log10(min(max(ratio / symmetry, 0.1), 10.0))
    gain = max(mean + min(mean, 6 * (0.6 - math.log10(max(efficiency, 1.0))) * skew), 0.0)
    if efficiency >= 1:
        return gain
    root = math.sqrt(2)
    at_zero = 10 * math.log10(((1 + root / one) * (1 + root / other)) ** 2 * (one + other) / (one + other + 2 * root))
    return efficiency * gain + (1 - efficiency) * at_zero


@helper
def _gain_curve(size: float, efficiency: float) -> float:
    """Between the curves for the two nearest whole efficiencies."""
    place = min(max(efficiency, 1.0), 5.0) - 1
    gain = 0.0
    for curve in range(5):
        share = 1 - abs(place - curve)
        if share > 0:
            quartic, quadratic = _FREQUENCY_GAIN_CURVES[curve]
            gain += share * 10 * math.log10(1 + quartic / size**4 + quadratic / size**2)
    return gain
