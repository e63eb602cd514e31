"""From a specimen's readings to stresses and displacements (9.1.1, 9.1.4)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from soilrig.methods.common import Rows, stage_rows, steps
from soilrig.methods.common_apparatus import Corrections
from soilrig.methods.needs import no_column, size_mm
from soilrig.methods.simple_shear.sheet import Sheet, Specimen
from soilrig.readings import Floats, Readings

SHEAR, CONSOLIDATION, LOADING, SOAK, CONTACT = "shear", "consolidation", "loading", "soak", "contact"


@dataclass(frozen=True)
class Shear:
    """The shear stage. Slip and rise count from its first reading."""

    slip_mm: Floats
    tau_kpa: Floats
    sigma_kpa: Floats
    pore_kpa: Floats | None
    rise_mm: Floats | None
    time_s: Floats | None

    @property
    def effective_kpa(self) -> Floats:
        return self.sigma_kpa if self.pore_kpa is None else self.sigma_kpa - self.pore_kpa

    def take(self, rows: Rows | slice) -> "Shear":
        return replace(self, **{name: column[rows] for name, column in vars(self).items() if column is not None})


class Record:
    """One file or log of a specimen, with the apparatus corrections made."""

    def __init__(self, sheet: Sheet, specimen: Specimen, readings: Readings) -> None:
        self.sheet, self.specimen, self.readings = sheet, specimen, readings
        self.corrections = Corrections.of(sheet.apparatus, readings)
        self._force_n = self._column("normal_force", "axial_force")
        self.settlement_mm = self._column("vertical_displacement", "axial_displacement")
        if self.settlement_mm is not None:
            force_n = self._force_n
            if force_n is None and "normal_stress" in readings and specimen.diameter:
                force_n = readings["normal_stress"] * self._area_mm2() / 1000
            if force_n is not None:
                self.settlement_mm = self.settlement_mm - self.corrections.frame_mm(force_n)

    def sigma_kpa(self) -> Floats | None:
        """(9.2)"""
        if "normal_stress" in self.readings:
            return self.readings["normal_stress"]
        if self._force_n is not None:
            return (self._force_n - self.corrections.rod_friction_n) * 1000 / self._area_mm2()
        stress = self.specimen.normal_stress
        return None if stress is None else np.full(len(self.readings), stress)

    def settled_mm(self, rows: Rows) -> float | None:
        """The settlement from the first of these rows to the last."""
        if self.settlement_mm is None:
            return None
        known = self.settlement_mm[rows][np.isfinite(self.settlement_mm[rows])]
        return float(known[-1] - known[0]) if len(known) else None

    def shear_rows(self) -> Rows:
        """A file whose stages have other names than ours is all shear."""
        stage = self.readings.stage
        if stage is not None and (self.readings.log or np.isin(stage, (SHEAR, CONSOLIDATION, LOADING)).any()):
            return stage_rows(self.readings, SHEAR)
        return np.arange(len(self.readings))

    def consolidated_height_mm(self) -> float | None:
        if self.specimen.consolidated_height or self.specimen.height is None:
            return self.specimen.consolidated_height
        shear = self.shear_rows()
        before = np.arange(shear[0] + 1 if len(shear) else len(self.readings))
        touching = stage_rows(self.readings, CONTACT)
        height_mm = self.specimen.height - (self.settled_mm(before[touching.max(initial=-1) + 1 :]) or 0)
        return height_mm if height_mm > 0 else None

    def shear(self) -> Shear | None:
        """None if the test has not reached its shear stage."""
        rows = self.shear_rows()
        if not len(rows):
            return None
        sigma_kpa = self.sigma_kpa()
        if sigma_kpa is None:
            raise no_column(self.readings, "normal_force", "normal_stress")
        pore_kpa = self._column("pore_pressure")
        if pore_kpa is None and self.specimen.pore_pressure is not None:
            pore_kpa = np.full(len(self.readings), self.specimen.pore_pressure)
        if self.readings.log and self.sheet.scheme in ("CD", "CV"):
            pore_kpa = None  # the drain is open: the transducer shows its own drift, not the soil
        rise_mm = None if self.settlement_mm is None else -self.settlement_mm
        whole = Shear(self._slip_mm(), self._tau_kpa(), sigma_kpa, pore_kpa, rise_mm, self._column("time"))
        known = np.isfinite(whole.slip_mm + whole.tau_kpa + whole.effective_kpa)
        if not known[rows].any():
            return None
        rows = rows[known[rows]]
        part = whole if len(rows) == len(known) else whole.take(rows)
        return Shear(
            part.slip_mm - (part.slip_mm[0] if "shear_displacement" in self.readings else 0),
            part.tau_kpa,
            part.sigma_kpa,
            part.pore_kpa,
            _from_first(part.rise_mm),
            _from_first(part.time_s),
        )

    def last_step(self, whole_file: bool) -> tuple[Floats, Floats, Floats | None] | None:
        """Time, settlement and load in the last consolidation step, the first two counted from its start."""
        rows = stage_rows(self.readings, CONSOLIDATION)
        if whole_file and not len(rows):
            rows = np.arange(len(self.readings))
        if not len(rows):
            return None
        if self.settlement_mm is None or "time" not in self.readings:
            if whole_file:
                raise no_column(self.readings, "time" if "time" not in self.readings else "vertical_displacement")
            return None
        rows = rows[steps(self.readings.take(rows))[-1]]
        rows = rows[np.isfinite(self.settlement_mm[rows] + self.readings["time"][rows])]
        if len(rows) < 2:
            return None
        time_s, mm = self.readings["time"][rows], self.settlement_mm[rows]
        load = self._column("normal_force", "axial_force", "normal_stress")
        # A typed journal counts time from the load, and may begin with its first reading after that.
        typed = whole_file and rows[0] == 0 and 0 < time_s[0] <= 2 * (time_s[1] - time_s[0])
        return time_s - (0 if typed else time_s[0]), mm - mm[0], None if load is None else np.nan_to_num(load[rows])

    def _tau_kpa(self) -> Floats:
        """(9.1), less the carriage's friction (6.10)."""
        friction_n = self.corrections.carriage_friction_n
        if "shear_stress" in self.readings:
            return self.readings["shear_stress"] - (friction_n * 1000 / self._area_mm2() if friction_n else 0)
        if "shear_force" not in self.readings:
            raise no_column(self.readings, "shear_force", "shear_stress")
        return (self.readings["shear_force"] - friction_n) * 1000 / self._area_mm2()

    def _slip_mm(self) -> Floats:
        if "shear_displacement" in self.readings:
            return self.readings["shear_displacement"]
        if "shear_strain" not in self.readings:
            raise no_column(self.readings, "shear_displacement", "shear_strain")
        height_mm = self.consolidated_height_mm() or size_mm(self.sheet, self.specimen, "height")
        return self.readings["shear_strain"] * height_mm

    def _area_mm2(self) -> float:
        return math.pi * size_mm(self.sheet, self.specimen, "diameter") ** 2 / 4

    def _column(self, *names: str) -> Floats | None:
        columns = (self.readings[name] for name in names if name in self.readings)
        return next((column for column in columns if np.isfinite(column).any()), None)


def _from_first(column: Floats | None) -> Floats | None:
    if column is None or not np.isfinite(column).any():
        return None
    shifted: Floats = column - column[np.isfinite(column)][0]
    return shifted
