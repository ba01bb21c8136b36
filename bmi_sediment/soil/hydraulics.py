"""Van Genuchten-Mualem soils: their parameters, their curves, and the Darcy flux between two points.

Depth and flux are positive downward. Pressure head is negative in unsaturated soil.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bmi_sediment.errors import InputError
from bmi_sediment.solver.jit import compiled

Floats = NDArray[np.float64]
# Head (m), conductivity (m/s) and matric flux potential (m2/s), then the slope of each against wetness.
Point = tuple[float, float, float, float, float, float]

# The columns of a soil's row of constants. The last three place its table on the axis ln(alpha |head|).
THETA_R, THETA_S, ALPHA, N, KS, WET_POTENTIAL, WET_END, DRY_END, PER_INTERVAL = range(9)
_SATURATION, _CONDUCTIVITY, _POTENTIAL = 0, 2, 4  # columns of a table; each is followed by its slope
_INTERVALS = 2000


class Layer(NamedTuple):
    """One soil layer, from the bottom of the layer above down to `bottom`."""

    name: str
    bottom: float  # m below the surface
    theta_r: float  # residual water content, m3/m3
    theta_s: float  # saturated water content, m3/m3
    alpha: float  # 1/m
    n: float
    ks: float  # saturated conductivity, m/s
    connectivity: float = 0.5  # Mualem's l


def check_layers(layers: Sequence[Layer]) -> None:
    """Raise an InputError that names the first impossible layer."""
    if not layers:
        raise InputError("soil: give at least one layer")
    top = 0.0
    for index, layer in enumerate(layers):
        if fault := _fault(layer, top):
            raise InputError(f"{layer_name(layers, index)}: {fault}")
        top = layer.bottom


def layer_name(layers: Sequence[Layer], index: int) -> str:
    """A soil layer's name in messages, where layers count from 1."""
    return f"soil layer {index + 1}" + (f" ({layers[index].name})" if layers[index].name else "")


def _fault(layer: Layer, top: float) -> str:
    for field in Layer._fields[1:]:
        if not math.isfinite(value := getattr(layer, field)):
            return f"{field} must be a finite number, not {value}"
    if layer.bottom <= top:
        return f"its bottom ({layer.bottom:g} m) must be deeper than its top ({top:g} m)"
    if layer.theta_r < 0:
        return f"theta_r must not be negative, but is {layer.theta_r:g}"
    if layer.theta_s > 1:
        return f"theta_s is a fraction of the soil's volume, at most 1, but is {layer.theta_s:g}"
    if layer.theta_s <= layer.theta_r:
        return f"theta_s ({layer.theta_s:g}) must be greater than theta_r ({layer.theta_r:g})"
    if layer.alpha <= 0:
        return f"alpha must be positive, but is {layer.alpha:g} 1/m"
    if layer.n <= 1:
        return f"n must be greater than 1, but is {layer.n:g}"
    if layer.ks <= 0:
        return f"the saturated conductivity must be positive, but is {layer.ks:g} m/s"
    if layer.connectivity <= (least := -2 * layer.n / (layer.n - 1)):
        return (
            f"the pore connectivity l ({layer.connectivity:g}) must be greater than -2n/(n-1) = {least:g}, "
            "or the soil would conduct better as it dries"
        )
    return ""


def _curves(layer: Layer, log_suction: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Effective saturation, conductivity (m/s) and their slopes against ln(alpha |head|)."""
    n, m = layer.n, 1 - 1 / layer.n
    log_filled, log_drained = -np.logaddexp(0, n * log_suction), -np.logaddexp(0, -n * log_suction)
    saturation = np.exp(m * log_filled)
    decline = (n - 1) * np.exp(log_drained)
    mualem = -np.expm1(m * log_drained)
    conductivity = layer.ks * np.exp(layer.connectivity * m * log_filled + 2 * np.log(mualem))
    mualem_decline = (n - 1) * np.exp(m * log_drained + log_filled) / mualem
    slope = -conductivity * (layer.connectivity * decline + 2 * mualem_decline)
    return saturation, -decline * saturation, conductivity, slope


def tabulate(layer: Layer) -> tuple[Floats, Floats]:
    """A layer's constants, and a cubic Hermite table of saturation, conductivity and flux potential.

    The potential, the integral of conductivity over head, has no closed form. It is summed from the dry
    end, so that it keeps its digits in dry soil.
    """
    wet_end, dry_end = -32 / layer.n, min(20.0, 100 / layer.n)
    knots, spacing = np.linspace(wet_end, dry_end, _INTERVALS + 1, retstep=True)
    saturation, saturation_slope, conductivity, conductivity_slope = _curves(layer, knots)
    abscissae, weights = np.polynomial.legendre.leggauss(3)
    inside = knots[:-1, None] + spacing * (abscissae + 1) / 2
    pieces = (_curves(layer, inside)[2] * np.exp(inside) * weights).sum(axis=1) * spacing / (2 * layer.alpha)
    potential = np.append(np.cumsum(pieces[::-1])[::-1], 0.0)
    potential_slope = -conductivity * np.exp(knots) / layer.alpha
    table = np.column_stack(
        [saturation, saturation_slope, conductivity, conductivity_slope, potential, potential_slope]
    )
    table[:, 1::2] *= spacing
    wet_potential = potential[0] + layer.ks * math.exp(wet_end) / layer.alpha
    parameters = [layer.theta_r, layer.theta_s, layer.alpha, layer.n, layer.ks]
    return np.array([*parameters, wet_potential, wet_end, dry_end, 1 / spacing]), table


@compiled
def wetness_at_head(head: float, alpha: float, n: float) -> float:
    """The solver's unknown: alpha * head if saturated, logarithmic in head if dry, and a power between.

    For n < 2 conductivity has an infinite slope against head at saturation, but a finite one against wetness.
    """
    if head >= 0:
        return alpha * head
    power = min(n - 1, 1.0)
    suction = -alpha * head
    return -(suction**power) / power if suction < 1 else -1 / power - math.log(suction)


@compiled
def _log_suction(wetness: float, n: float) -> tuple[float, float]:
    """ln(alpha |head|) at a negative wetness, and its slope against wetness."""
    power = min(n - 1, 1.0)
    scaled = -power * wetness
    if scaled >= 1:
        return -wetness - 1 / power, -1.0
    scaled = max(scaled, 1e-100)
    return math.log(scaled) / power, -1 / scaled


@compiled
def _read(tables: Floats, layer: int, curve: int, place: float) -> tuple[float, float]:
    """A tabulated curve and its slope per interval, `place` intervals from the wet end."""
    place = min(place, _INTERVALS - 1e-9)
    i = int(place)
    t, left, left_slope = place - i, tables[layer, i, curve], tables[layer, i, curve + 1]
    rise = tables[layer, i + 1, curve] - left
    cubic = left_slope + tables[layer, i + 1, curve + 1] - 2 * rise
    square = rise - left_slope - cubic
    return left + t * (left_slope + t * (square + t * cubic)), left_slope + t * (2 * square + 3 * t * cubic)


@compiled
def evaluate(
    soils: Floats, tables: Floats, layer: int, scale: int, wetness: float
) -> tuple[float, float, Point]:
    """Water content, its slope, and the Point of `layer`, at a wetness on the scale of layer `scale`."""
    alpha, ks = soils[scale, ALPHA], soils[layer, KS]
    water, water_slope = soils[layer, THETA_S], 0.0
    if wetness >= 0:
        head, head_slope, k, k_slope = wetness / alpha, 1 / alpha, ks, 0.0
        potential = soils[layer, WET_POTENTIAL] + ks * head
    else:
        log_suction, slope = _log_suction(wetness, soils[scale, N])
        head = -math.exp(log_suction) / alpha
        head_slope = head * slope
        if layer != scale:
            log_suction += math.log(soils[layer, ALPHA] / alpha)
        place = (log_suction - soils[layer, WET_END]) * soils[layer, PER_INTERVAL]
        if place > 0:
            saturation, saturation_slope = _read(tables, layer, _SATURATION, place)
            k, k_slope = _read(tables, layer, _CONDUCTIVITY, place)
            potential = _read(tables, layer, _POTENTIAL, place)[0]
            pores, stretch = water - soils[layer, THETA_R], slope * soils[layer, PER_INTERVAL]
            water, water_slope = (
                soils[layer, THETA_R] + pores * saturation,
                pores * saturation_slope * stretch,
            )
            k_slope *= stretch
        else:  # the pores are full to round-off, but conductivity may still be well below ks
            power = soils[layer, N] - 1
            loss = math.exp(power * log_suction)
            k, k_slope = ks * (1 - loss) ** 2, -2 * ks * (1 - loss) * loss * power * slope
            potential = soils[layer, WET_POTENTIAL] + ks * head
    return water, water_slope, (head, k, potential, head_slope, k_slope, k * head_slope)


@compiled
def _potential(soils: Floats, tables: Floats, layer: int, head: float) -> tuple[float, float]:
    """The flux potential (m2/s) at a head (m), and its slope (m/s)."""
    if head < 0:
        place = (math.log(-soils[layer, ALPHA] * head) - soils[layer, WET_END]) * soils[layer, PER_INTERVAL]
        if place > 0:
            potential, slope = _read(tables, layer, _POTENTIAL, place)
            return potential, slope * soils[layer, PER_INTERVAL] / head
    return soils[layer, WET_POTENTIAL] + soils[layer, KS] * head, soils[layer, KS]


@compiled
def _shifted_potential(
    soils: Floats, tables: Floats, layer: int, head: float, shift: float
) -> tuple[float, float]:
    """As `_potential` at `shift` (m) more suction, but with the true slope in saturated soil."""
    potential, slope = _potential(soils, tables, layer, min(head, 0.0) - shift)
    return (potential, slope) if head < 0 else (potential + soils[layer, KS] * head, soils[layer, KS])


@compiled
def darcy_flux(
    soils: Floats, tables: Floats, layer: int, upper: Point, lower: Point, distance: float
) -> tuple[float, float, float]:
    """The flux (m/s) between two points of one soil, and its slopes against the wetness of each.

    Working in the potential holds across a wetting front or a dry crust, where a mean of two conductivities
    is far off. The three forms meet at unit gradient and at rest, and are exact there. No single one stays
    monotone near saturation when n is near 1, and Newton's method needs that.
    """
    head_a, k_a, potential_a, dhead_a, dk_a, dpotential_a = upper
    head_b, _, potential_b, dhead_b, _, dpotential_b = lower
    if head_b <= head_a:
        # Faster than gravity: gravity is upwind, and the shift in head cancels its first-order error.
        from_a, slope_a = _shifted_potential(soils, tables, layer, head_a, distance / 2)
        from_b, slope_b = _shifted_potential(soils, tables, layer, head_b, distance / 2)
        pull = (from_a - from_b) / distance
        return k_a + pull, dk_a + slope_a * dhead_a / distance, -slope_b * dhead_b / distance
    if head_b - head_a < distance:
        # Slower than gravity: the upper conductivity, scaled by how far the lower point is from rest.
        at_rest, rest_slope = _potential(soils, tables, layer, head_a + distance)
        rest_slope *= dhead_a
        per_range = 1 / (at_rest - potential_a)
        drive = (at_rest - potential_b) * per_range
        drive_slope = (rest_slope - drive * (rest_slope - dpotential_a)) * per_range
        return k_a * drive, dk_a * drive + k_a * drive_slope, -k_a * dpotential_b * per_range
    # Upward: bring both heads to the midpoint as if at rest, which takes gravity out.
    from_a, slope_a = _potential(soils, tables, layer, head_a + distance / 2)
    from_b, slope_b = _potential(soils, tables, layer, head_b - distance / 2)
    return (from_a - from_b) / distance, slope_a * dhead_a / distance, -slope_b * dhead_b / distance
