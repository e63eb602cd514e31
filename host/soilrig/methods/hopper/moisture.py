"""The design moisture, and the outlet at it (2.17 to 2.22). Moistures are fractions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from soilrig.methods.hopper.refusal import Refusal, percent
from soilrig.methods.hopper.sheet import Sheet
from soilrig.readers import read_columns
from soilrig.readings import Floats

SAME = 1e-9


class Histogram(NamedTuple):
    lower: Floats
    upper: Floats
    counts: Floats

    @property
    def cumulative(self) -> Floats:
        shares: Floats = np.cumsum(self.counts) / self.counts.sum()
        return shares

    def design_moisture(self, reliability: float) -> float:
        """The upper edge of the first class at which the cumulative share reaches the reliability (2.21)."""
        return float(self.upper[np.argmax(self.cumulative >= reliability - SAME)])


def load_histogram(sheet: Sheet) -> Histogram | None:
    given = sheet.moisture

    def read(name: str, *columns: str) -> dict[str, Floats]:
        return read_columns(sheet.path.parent / name.replace("\\", "/"), dict.fromkeys(columns, "fraction"), sheet)

    if given.histogram is not None:
        table = read(given.histogram, "from", "to", "count")
        order = np.argsort(table["to"])
        lower, upper, counts = (table[name][order] for name in ("from", "to", "count"))
        _check_moistures(given.histogram, np.concatenate((lower, upper)))
        if (lower > upper).any() or (lower[1:] < upper[:-1] - SAME).any():
            raise Refusal(
                "{}: the classes overlap, or one has `from` above `to`; correct their edges",
                "{}: интервалы перекрываются, или `from` больше `to`; исправьте границы",
                given.histogram,
            )
        if not (counts >= 0).all() or not counts.any():
            raise Refusal(
                "{}: a count is negative or missing, or all are zero; give the number of readings in each class",
                "{}: число случаев count отрицательно, пропущено или везде равно нулю; укажите его для всех интервалов",
                given.histogram,
            )
        return Histogram(lower, upper, counts)
    if given.readings is not None:
        values = read(given.readings, "moisture")["moisture"]
        _check_moistures(given.readings, values)
        # A reading on an edge belongs to the class below, as in the guide's table 1.
        classes, numbers = np.unique(np.ceil(values / given.class_width - SAME), return_counts=True)
        edges = classes * given.class_width
        return Histogram(np.maximum(0, edges - given.class_width), edges, numbers.astype(np.float64))
    return None


def _check_moistures(name: str, values: Floats) -> None:
    if not len(values) or not ((values >= 0) & (values <= 1)).all():
        raise Refusal(
            "{}: a moisture is missing, or outside 0 to 100 %; check the values, and that the header has [%]",
            "{}: влажность пропущена или вне пределов от 0 до 100 %; проверьте значения и наличие [%] в заголовке",
            name,
        )


def check_tested(design: float, tested: Sequence[float | None], histogram: Histogram | None) -> None:
    """Refuse a design moisture that the tests do not bracket."""
    known = [moisture for moisture in tested if moisture is not None]
    if not known:
        raise Refusal(
            "moisture: the design moisture is {0}, but the material's own is not given; list bulk-shear sheets on both "
            "sides of {0} in material.sheets, each with its water_content",
            "moisture: расчётная влажность {0}, а влажность материала не задана; перечислите в material.sheets задания "
            "bulk-shear при влажности ниже и выше {0}, каждое со своей water_content",
            percent(design),
        )
    if design < known[0] - SAME:
        raise Refusal(
            "moisture: the design moisture, {0}, is below the driest test, {1}. Test at {0} or drier; or design for "
            'the tested moisture, with design = "{2}" alone in [moisture]',
            "moisture: расчётная влажность {0} ниже наименьшей испытанной, {1}. Испытайте материал при {0} или суше "
            'либо примите испытанную влажность: задайте в [moisture] только design = "{2}"',
            percent(design),
            percent(known[0]),
            percent(known[0]).en,
        )
    if design > known[-1] + SAME:
        covered = histogram.cumulative[histogram.upper <= known[-1] + SAME] if histogram else np.zeros(0)
        en, ru = "", ""
        if len(covered):
            en, ru = "; or accept a reliability of {2}, which the tests cover", "; или примите надёжность {2}"
        raise Refusal(
            "moisture: the design moisture, {0}, is above the wettest test, {1}. Test at {0} or wetter; or dry the "
            "material to {1}" + en,
            "moisture: расчётная влажность {0} выше наибольшей испытанной, {1}. Испытайте материал при влажности "
            "не ниже {0}; или подсушивайте его до {1}" + ru,
            percent(design),
            percent(known[-1]),
            percent(np.floor(1000 * covered[-1]) / 1000 if len(covered) else 0),
        )


def bearing(tested: Sequence[float | None], design: float | None) -> int:
    """How many of the tested moistures, from the driest up, bear on the design."""
    if design is None:
        return len(tested)
    return 1 + sum((moisture or 0) < design - SAME for moisture in tested)


def governing(tested: Sequence[float | None], sizes: Sequence[float], design: float | None) -> tuple[float, int]:
    """The size at the design moisture, or a larger one at a drier test; and the test that it owes most to.

    With no design moisture, the largest governs (2.22).
    """
    count = bearing(tested, design)
    candidates = list(sizes[:count])
    if design is not None:
        candidates[-1] = float(np.interp(design, [moisture or 0 for moisture in tested[:count]], sizes[:count]))
    place = int(np.argmax(candidates))
    return candidates[place], place
