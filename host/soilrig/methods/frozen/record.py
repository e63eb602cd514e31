"""From a specimen's readings to strain, stress and load steps."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from soilrig.methods.common import stage_rows, steps
from soilrig.methods.common_apparatus import Corrections
from soilrig.methods.curves import without_spikes
from soilrig.methods.frozen import tables
from soilrig.methods.frozen.sheet import Sheet, Specimen
from soilrig.methods.needs import no_column, size_mm
from soilrig.readings import Floats, Readings

# The main loading stage has this name in every method's log.
LOADING = "shear"
# Without a `step` column, a step is a rise of this share of the largest stress from one reading to the next few.
_LEAST_RISE = 0.03
_SHORTEST_STEP_S = 300


@dataclass(frozen=True)
class Step:
    """Time and shortening count from the moment the step went on."""

    number: int
    stress_kpa: float
    start_s: float  # since the first step
    start_mm: float
    time_s: Floats
    shortening_mm: Floats
    rows: slice


class Record:
    """The loading stage of a file or log, with the apparatus corrections made."""

    def __init__(self, sheet: Sheet, specimen: Specimen, whole: Readings) -> None:
        self.sheet, self.specimen = sheet, specimen
        self.corrections = Corrections.of(sheet.apparatus, whole)
        self.diameter_mm, self.height_mm = size_mm(sheet, specimen, "diameter"), size_mm(sheet, specimen, "height")
        gauge = next((name for name in ("axial_displacement", "axial_strain") if name in whole), None)
        load = next((name for name in ("axial_force", "axial_stress") if name in whole), None)
        if gauge is None:
            raise no_column(whole, "axial_displacement", "axial_strain")
        if load is None:
            raise no_column(whole, "axial_force", "axial_stress")
        rows = stage_rows(whole, LOADING)
        if not len(rows) and not whole.log and not len(stage_rows(whole, "contact")):
            rows = np.arange(len(whole))
        known = np.isfinite(whole[gauge] + whole[load] + whole.columns.get("time", 0))
        self.readings = readings = whole.take(rows[known[rows]])
        self.force_n = readings["axial_force"] - self.corrections.rod_friction_n if load == "axial_force" else None
        if gauge == "axial_strain":
            self.shortening_mm = readings[gauge] * self.height_mm
        else:
            force_n = readings[load] * (1 if load == "axial_force" else area_mm2(self.diameter_mm) / 1000)
            moved_mm = readings[gauge] - self.corrections.frame_mm(force_n)
            self.shortening_mm = moved_mm - moved_mm[:1].sum()
        self.widening_mm = None
        if "diameter_change" in readings and (seen := np.isfinite(readings["diameter_change"])).any():
            filled = np.interp(np.arange(len(seen)), np.flatnonzero(seen), readings["diameter_change"][seen])
            # A percent of ν is a count of the gauge, so its zero is from all the readings before the load, not one.
            unloaded = whole["diameter_change"][stage_rows(whole, "contact")]
            self.widening_mm = filled - np.mean([filled[0], *unloaded[np.isfinite(unloaded)]])

    @property
    def strain(self) -> Floats:
        return self.shortening_mm / self.height_mm

    def diameters_mm(self) -> Floats:
        """By the gauge, else by (8.5) and never less than at first."""
        if self.widening_mm is not None:
            gauged: Floats = self.diameter_mm + self.widening_mm
            return gauged
        by_formula: Floats = self.diameter_mm * widened(self.strain, self.sheet.procedure.widening_slope)
        return by_formula

    def stress_kpa(self) -> Floats:
        """(8.1). Under the literal rule of 8.2.5 the diameter is that at the last addition of load."""
        if "axial_stress" in self.readings or self.force_n is None:
            return self.readings["axial_stress"]
        diameters_mm = self.diameters_mm()
        if self.sheet.procedure.area_update == "3 %":
            additions = np.floor(np.log(diameters_mm / self.diameter_mm).clip(0) / math.log1p(tables.AREA_STEP))
            diameters_mm = self.diameter_mm * (1 + tables.AREA_STEP) ** additions
        stress_kpa: Floats = 4000 * self.force_n / (math.pi * diameters_mm**2)
        return stress_kpa

    def steps(self) -> list[Step]:
        """The loaded steps, in order."""
        if "time" not in self.readings:
            raise no_column(self.readings, "time")
        if not len(self.readings):
            return []
        time_s, stress_kpa, mm = self.readings["time"], self.stress_kpa(), without_spikes(self.shortening_mm)
        found: list[Step] = []
        for rows in steps(self.readings) if "step" in self.readings else _steps_by_stress(time_s, stress_kpa):
            stress = _held(time_s[rows], stress_kpa[rows])
            unloaded = stress <= max(0.02 * np.median(stress_kpa), 0.9 * found[-1].stress_kpa if found else 0)
            # A step that gave way before its load was on still counts.
            crushed = mm[rows.start] < tables.CRUSHED_STRAIN * self.height_mm <= mm[rows.stop - 1]
            if unloaded and not crushed:
                continue
            origin_s, origin_mm = _origin(time_s, mm, rows)
            start_s = found[-1].start_s + float(found[-1].time_s[-1]) if found else 0.0
            found.append(
                Step(len(found) + 1, stress, start_s, origin_mm, time_s[rows] - origin_s, mm[rows] - origin_mm, rows)
            )
        return found


def area_mm2(diameter_mm: float) -> float:
    return math.pi * diameter_mm**2 / 4


def widened(strain: Floats, slope: float) -> Floats:
    """d/d0 by (8.5)."""
    return np.maximum(1, slope * strain + tables.WIDENING_OFFSET)


def _held(time_s: Floats, stress_kpa: Floats) -> float:
    """The stress that a step stood at for most of its time; readings crowd where the load is still going on."""
    moments = np.linspace(time_s[0], time_s[-1], 101)[1:]
    return float(np.median(np.interp(moments, time_s, stress_kpa)))


def _origin(time_s: Floats, mm: Floats, rows: slice) -> tuple[float, float]:
    """The time and shortening at which a step went on. Its first reading may be at that moment, or after it."""
    first = rows.start
    if first == 0 or rows.stop - first < 2:
        following_s = time_s[first + 1] - time_s[first] if rows.stop - first > 1 else 0
        return (0.0 if 0 < time_s[first] < following_s / 2 else float(time_s[first])), float(mm[first] if first else 0)
    if time_s[first] < time_s[first - 1]:  # the clock was restarted for the step
        return 0.0, float(mm[first - 1] if time_s[first] > 0 else mm[first])
    gap_s, following_s = time_s[first] - time_s[first - 1], time_s[first + 1] - time_s[first]
    if mm[first] - mm[first - 1] <= 0.5 * abs(mm[first + 1] - mm[first]):
        return float(time_s[first]), float(mm[first])
    return float(time_s[first - 1] if gap_s <= 1.5 * following_s else time_s[first]), float(mm[first - 1])


def _steps_by_stress(time_s: Floats, stress_kpa: Floats) -> list[slice]:
    level = np.median(sliding_window_view(np.pad(stress_kpa, 2, "edge"), 5), axis=1)
    least, starts, recent = _LEAST_RISE * level.max(), [0], level[0]
    for row in range(1, len(level)):
        settling = 0 <= time_s[row] - time_s[starts[-1]] < _SHORTEST_STEP_S
        # A top-up for the specimen's widening adds 6 %, and a step at least that share of the largest stress.
        if not settling and abs(level[row] - recent) > max(least, 0.065 * recent):
            starts.append(row)
            settling = True
        recent = level[row] if settling else recent + 0.05 * (level[row] - recent)
    return [slice(first, last) for first, last in pairwise([*starts, len(level)])]
