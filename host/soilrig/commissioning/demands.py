"""What each method asks of a rig, worked out for its smallest and weakest usual specimen. In the core's units."""

from typing import NamedTuple

from soilrig.text import Text


class Demand(NamedTuple):
    part: str
    what: str  # "error": a sensor's, at most. At least: "max", a sensor's; "speed" (per s) and "travel", an axis's
    value: float
    why: Text


def _own(en: str, ru: str) -> Text:
    return Text(f"not in the standard: {en}", f"вне стандарта: {ru}")


def _clause(clause: str, en: str = "", ru: str = "") -> Text:
    return Text(f"{clause}, {en}" if en else clause, f"п. {clause}, {ru.replace('.', ',')}" if ru else f"п. {clause}")


DEMANDS: dict[str, tuple[Demand, ...]] = {
    "triaxial": (
        Demand("axial_force", "error", 500, _clause("2.3", "1 % of 50 N", "1 % от 50 Н")),
        Demand("cell_pressure", "error", 500, _clause("2.3", "2 % of 25 kPa", "2 % от 25 кПа")),
        Demand("pore_pressure", "error", 500, _own("as cell pressure", "как давление в камере")),
        Demand("axial_displacement", "error", 10_000, _clause("2.3")),
        Demand("volume_change", "error", 25_900, _clause("2.3", "0.03 % of 86 cm³", "0.03 % от 86 см³")),
        Demand("temperature", "error", 200, _own("a fifth of 1 °C", "пятая часть от 1 °C")),
        Demand("axial", "speed", 0.02 * 76e6 / 60, _clause("4.1", "2 % of 76 mm a minute", "2 % от 76 мм в минуту")),
        Demand("axial", "travel", 0.15 * 76e6, _clause("4.1.3", "15 % of 76 mm", "15 % от 76 мм")),
    ),
    "simple-shear": (
        Demand("axial_force", "error", 1920, _clause("6.9", "2 % of 96 N", "2 % от 96 Н")),
        Demand("shear_force", "error", 800, _clause("6.9", "2 % of 40 N", "2 % от 40 Н")),
        Demand("axial_displacement", "error", 20_000, _clause("6.9")),
        Demand("shear_displacement", "error", 20_000, _clause("6.9")),
        Demand("shear", "speed", 1e6 / 60, _clause("6.8")),
        Demand("shear", "travel", 0.2 * 70e6, _clause("6.8", "20 % of 70 mm", "20 % от 70 мм")),
    ),
    "frozen-uniaxial": (
        Demand("axial_force", "max", 15_400_000, _clause("6.2", "4 MPa on Ø 70 mm", "4 МПа при Ø 70 мм")),
        Demand("axial_force", "error", 3850, _own("1 % of 0.1 MPa on Ø 70 mm", "1 % от 0,1 МПа при Ø 70 мм")),
        Demand("axial_displacement", "error", 10_000, _own("half of 0.02 mm in 8.2.9", "половина 0,02 мм из п. 8.2.9")),
        Demand("temperature", "error", 100, _own("0.1 °C", "0,1 °C")),
        Demand("axial", "speed", 1e6, _clause("6.2")),
        Demand("axial", "travel", 0.2 * 140e6, _clause("6.2", "20 % of 140 mm", "20 % от 140 мм")),
    ),
    "bulk-shear": (
        Demand("shear_force", "error", 300, _own("3 % of 1 kgf", "3 % от 1 кгс")),
        Demand("shear", "speed", 2e6 / 60, _own("the guide's 2 mm/min", "2 мм/мин по руководству")),
    ),
}
# A method cannot be run without these.
ESSENTIAL = {
    "triaxial": ("axial", "axial_displacement", "cell_pressure"),
    "simple-shear": ("axial", "axial_displacement", "shear", "shear_displacement"),
    "frozen-uniaxial": ("axial", "axial_displacement"),
    "bulk-shear": ("shear", "shear_displacement"),
}
