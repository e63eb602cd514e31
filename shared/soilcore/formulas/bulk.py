"""A bulk solid's yield locus, by the TsNIIpromzdaniy guide of 1978.

A locus is the line S = c + P·t, with t = tan φ. Loads may be forces on the cell or stresses, all alike.
"""

import math


def unconfined_strength(c: float, t: float) -> float:
    """Vc, the diameter of the small Mohr circle (1.19, formula 3)."""
    return 2 * c * (t + math.sqrt(1 + t * t))


def major_load(c: float, t: float, normal: float, shear: float) -> float:
    """V1, where the large Mohr circle through point A ends (1.19, formula 4). A must not be above the line."""
    s = math.sqrt(1 + t * t)
    return (c + normal * s - math.sqrt(max(0.0, (c + normal * t) ** 2 - shear**2))) / (s - t)


def effective_friction_sine(c: float, t: float, major: float) -> float:
    """sin δ (1.19, formula 5)."""
    return (major * t + c) / (major * math.sqrt(1 + t * t) - c)


def tangent_circle(c: float, t: float, major: float) -> "tuple[float, float, float]":
    """The centre and radius of the circle that ends at `major`, and the load at which it touches the line (1.15)."""
    s = math.sqrt(1 + t * t)
    radius = (c + major * t) / (s + t)
    return major - radius, radius, major - radius - radius * t / s


def wall_stress_angle_deg(delta_deg: float, wall_deg: float) -> float:
    """β, between the wall's normal and the major stress of a solid that slides along it. Needs w ≤ δ."""
    ratio = math.sin(math.radians(wall_deg)) / math.sin(math.radians(delta_deg))
    return (wall_deg + math.degrees(math.asin(min(1.0, ratio)))) / 2


def major_load_at_wall(normal: float, delta_deg: float, wall_deg: float) -> float:
    """V1 of the flowing solid that presses on a wall with `normal`: how 1.23 gets wall friction against V1."""
    n = math.sin(math.radians(delta_deg))
    beta = wall_stress_angle_deg(delta_deg, min(wall_deg, delta_deg))
    return normal * (1 + n) / (1 + n * math.cos(math.radians(2 * beta)))
