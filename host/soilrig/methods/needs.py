"""Refusals for a key or a column that a method cannot do without."""

from soilrig.errors import SoilrigError
from soilrig.readings import Readings
from soilrig.sheet.base import Sheet, Specimen


def size_mm(sheet: Sheet, specimen: Specimen, key: str) -> float:
    size: float | None = getattr(specimen, key)
    if size is None:
        raise SoilrigError(
            f'{sheet.path}: specimen {specimen.id} has no {key}; add it, such as {key} = "71.4 mm"',
            f'{sheet.path}: у образца {specimen.id} не задан ключ {key}; добавьте его, например {key} = "71.4 mm"',
        )
    return size


def no_column(readings: Readings, *names: str) -> SoilrigError:
    return SoilrigError(
        f"{readings.source}: there is no column {' or '.join(names)}; say under [columns] in the sheet which it is",
        f"{readings.source}: нет столбца {' или '.join(names)}; укажите его в разделе [columns] задания",
    )
