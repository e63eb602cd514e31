"""An NTC thermistor from an ADS1115's input to ground, fed through a resistor. Its counts are 0.001 °C."""

from math import log

from rigfw.drivers.ads1115 import Channel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rigfw.drivers import Part, Wiring

_ZERO_C_K = 273.15


class Thermistor(Channel):
    transfers = 1  # there is no hurry, unless it shares the chip

    def __init__(self, part: "Part", wiring: "Wiring") -> None:
        super().__init__(part, wiring)
        self._series_ohm: float = part["series_ohm"]
        self._supply: float = part.get("supply_mv", 3300) * 0x8000 / self.range_mv  # in counts
        # A shorted thermistor reads as ground, and a broken one as the supply, give or take its tolerance.
        self.live = (int(0.01 * self._supply) + 1, int(0.96 * self._supply))
        if "steinhart" in part:
            self._coefficients = part["steinhart"]
        else:
            beta_k = part["beta_k"]
            self._coefficients = (1 / (25 + _ZERO_C_K) - log(part["r25_ohm"]) / beta_k, 1 / beta_k, 0)

    def convert(self, counts: int) -> int:
        """Steinhart and Hart: 1/T = A + B ln R + C (ln R)³."""
        a, b, c = self._coefficients
        ln_r = log(self._series_ohm * counts / (self._supply - counts))
        kelvin: float = 1 / (a + (b + c * ln_r * ln_r) * ln_r)
        return round((kelvin - _ZERO_C_K) * 1000)


def make(part: "Part", wiring: "Wiring") -> Channel:
    return Thermistor(part, wiring)
