"""Moduli over a range of σ1 (5.4 to 5.6)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from soilcore.formulas import triaxial as formulas
from soilrig.fitting import Peak, fit_line, straight_part
from soilrig.methods.common import Rows, steps
from soilrig.methods.triaxial.reduction import Compression, Curve
from soilrig.methods.triaxial.strength import Failure
from soilrig.readings import Floats

CONSTANT_CELL = "constant-cell-pressure"
CONSTANT_MEAN = "constant-mean-stress"
# A stress counts as constant while it changes by less than this share of the deviator's change.
CONSTANT_SHARE = 0.05
BELOW_FAILURE = 0.7  # the straight part is looked for up to this share of the strength
STRAIGHTNESS = (0.002, 0.005, 0.01, 0.02, 0.04, 0.08, 0.16)
STRAIGHT_SHARE = 0.3  # of the stresses searched: the straight part begins within it, and spans at least as much
PAST_KNEE = 2  # a straight part is past the knee if the curve rose this many times more steeply before it
LEAST_BEFORE_KNEE = 0.1  # of the stresses searched
BEYOND_CURVE = 0.05  # how far a named range may stick out, as a share of itself, for a load that fell just short
LEAST_COMPRESSION_KPA = 10
STEP_SHARE = 0.01  # of the whole load: a rise between two readings that may be a step


@dataclass(frozen=True)
class Stiffness:
    sigma1_kpa: tuple[float, float]
    strain: tuple[float, float]  # of the straight line, at the range's ends
    path: str | None
    named: bool
    e_kpa: float | None = None
    nu: float | None = None
    g_kpa: float | None = None


def settled_rows(curve: Curve) -> Rows:
    """The readings that count: all at a constant rate, and under load steps the first and each step's last."""
    runs = steps(curve.readings)
    if len(runs) > 1:
        return np.unique([0, *(run.stop - 1 for run in runs)])
    # A journal that does not number its steps shows them as jumps of the load, with nothing in between.
    load = curve.readings.columns.get("axial_force", curve.deviator_kpa)
    # A logger that writes faster than its gauges change repeats its rows, and those are no steps.
    rows = np.flatnonzero(np.append(True, (np.diff(load) != 0) | (np.diff(curve.strain) != 0)))
    load = load[rows]
    rises = np.diff(load[: int(np.argmax(load)) + 1])
    jumps = np.flatnonzero(rises > STEP_SHARE * rises.sum())
    apart = len(jumps) > 1 and (np.diff(jumps) > 1).mean() > 0.5
    if apart and np.abs(np.delete(rises, jumps)).sum() < 0.1 * rises.sum():
        return np.unique(rows[[0, *jumps, -1]])
    return rows


def stress_path(deviator_rise: float, cell_rise: float) -> str | None:
    if abs(cell_rise) <= CONSTANT_SHARE * deviator_rise:
        return CONSTANT_CELL
    return (
        CONSTANT_MEAN if abs(formulas.mean_stress(deviator_rise, cell_rise)) <= CONSTANT_SHARE * deviator_rise else None
    )


def bulk_modulus_kpa(compression: Compression) -> float | None:
    """K = σ/εv over the consolidation stage (appendix 7)."""
    stress, strain = compression.effective_kpa, compression.volumetric
    if stress is None or strain is None:
        return None
    stages = compression.readings.stage
    first = 0 if stages is None else int(np.flatnonzero(stages == "saturation").max(initial=0))
    rise_kpa, lost = float(stress[-1] - stress[first]), float(strain[-1] - strain[first])
    return rise_kpa / lost if rise_kpa > LEAST_COMPRESSION_KPA and lost > 0 else None


def find_stiffness(
    curve: Curve, failure: Failure | None, named_kpa: tuple[float, float] | None, bulk_kpa: float | None
) -> Stiffness | None:
    """None if the named range is not on the curve, or if the curve has no straight part."""
    rows = settled_rows(curve)
    if failure and failure.peak and failure.reached:
        rows = rows[rows <= failure.peak.row + (failure.peak.share > 0)]
    ends = _named_ends(curve, rows, named_kpa) if named_kpa else _straight_ends(curve, rows, failure)
    if ends is None:
        return None

    def rise(column: Floats) -> float:
        low, high = ends(column)
        return high - low

    deviator, cell, strain = rise(curve.deviator_kpa), rise(curve.cell_kpa), rise(curve.strain)
    if not (deviator > 0 and strain > 0):
        return None
    found = Stiffness(ends(curve.sigma1_kpa), ends(curve.strain), stress_path(deviator, cell), bool(named_kpa))
    if curve.volumetric is None:
        return replace(found, e_kpa=(deviator + cell) / strain if found.path == CONSTANT_CELL else None)
    radial = formulas.radial_strain(strain, rise(curve.volumetric))
    shear_kpa = formulas.shear_modulus(deviator, strain, radial) if strain > radial else None
    if found.path == CONSTANT_MEAN:
        elastic = formulas.elastic_from_moduli(bulk_kpa, shear_kpa) if bulk_kpa and shear_kpa else None
    else:
        elastic = formulas.elastic_constants(deviator + cell, cell, strain, radial)
    return replace(found, g_kpa=shear_kpa, e_kpa=elastic[0] if elastic else None, nu=elastic[1] if elastic else None)


# Any column's values at the two ends of a range.
Ends = Callable[[Floats], tuple[float, float]]


def _named_ends(curve: Curve, rows: Rows, named_kpa: tuple[float, float]) -> Ends | None:
    """Where σ1 first reaches each of the two stresses."""
    sigma1 = curve.sigma1_kpa[rows]
    slack = BEYOND_CURVE * (named_kpa[1] - named_kpa[0])
    if (
        len(rows) < 2
        or named_kpa[0] < sigma1[0] - max(slack, abs(curve.deviator_kpa[0]) + 1)
        or named_kpa[1] > sigma1.max() + slack
    ):
        return None

    def crossing(level_kpa: float) -> Peak:
        row = int(np.argmax(sigma1 >= min(level_kpa, sigma1.max())))
        if row == 0:
            return Peak(0, 0.0, True)
        return Peak(row - 1, min(1.0, float((level_kpa - sigma1[row - 1]) / (sigma1[row] - sigma1[row - 1]))), True)

    low, high = map(crossing, named_kpa)
    return lambda column: (low.of(column[rows]), high.of(column[rows]))


def _straight_ends(curve: Curve, rows: Rows, failure: Failure | None) -> Ends | None:
    """The ends of each column's least-squares line over the straight part."""
    if failure and failure.reached:
        beyond = np.flatnonzero(curve.deviator_kpa[rows] > BELOW_FAILURE * failure.deviator_kpa)
        rows = rows[: max(3, int(beyond[0]))] if len(beyond) else rows
    if (part := _straightest(curve.strain[rows], curve.deviator_kpa[rows])) is None:
        return None
    if _past_knee(curve.strain[rows], curve.deviator_kpa[rows], part):
        part = _straightest(curve.strain[rows[: part.start]], curve.deviator_kpa[rows[: part.start]]) or part
    rows = rows[part]
    deviator = curve.deviator_kpa[rows]

    def ends(column: Floats) -> tuple[float, float]:
        line = fit_line(deviator, column[rows])
        low, high = line.at([deviator.min(), deviator.max()]) if line else (0.0, 0.0)
        return float(low), float(high)

    return ends


def _past_knee(strain: Floats, deviator_kpa: Floats, part: slice) -> bool:
    """A dense soil that is sheared undrained yields early, and then gains strength along a long, straight line."""
    ends = [0, part.start, part.stop - 1]
    (before, within), (before_kpa, within_kpa) = np.diff(strain[ends]), np.diff(deviator_kpa[ends])
    steeper = before_kpa * within > PAST_KNEE * within_kpa * before > 0
    return bool(steeper and before_kpa > LEAST_BEFORE_KNEE * np.ptp(deviator_kpa))


def _straightest(strain: Floats, deviator_kpa: Floats) -> slice | None:
    """An early and long run, as straight as can be had: a rounded curve still has a part that is straight by eye."""
    if not len(strain):
        return None
    first_kpa, share_kpa = float(deviator_kpa[0]), STRAIGHT_SHARE * float(deviator_kpa.max() - deviator_kpa[0])
    for tolerance in STRAIGHTNESS:
        part = straight_part(strain, deviator_kpa, tolerance, begins_below=first_kpa + share_kpa)
        if part and np.ptp(deviator_kpa[part]) >= share_kpa:
            return part
    return None
