"""Turns the `rig` document into hardware. Each driver is a module with `make(part, wiring)` (docs/drivers.md)."""

from machine import I2C, Pin

from rigfw.hal import Hardware
from rigfw.ports.base import Chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Part = dict[str, Any]

# Drivers whose module has another name. Only the modules that a rig needs are loaded.
_MODULES = {"pump": "stepper", "pwm": "regulator", "dac": "regulator", "mcp4725": "regulator"}
# In building order, with the driver of a part that names none. Axes watch the switches, so they come last.
_GROUPS = (("valves", "valve"), ("switches", "switch"), ("sensors", ""), ("axes", ""))


class Wiring:
    """What a driver may need besides its own keys."""

    def __init__(self, config: "Part", chip: Chip) -> None:
        self.config = config
        self.chip = chip
        self.tick_ms: int = config.get("tick_ms", 20)
        self.shared: Part = {}  # buses and converters that several parts use

    def ticks(self, ms: float) -> int:
        """How many ticks last longer than this."""
        return int(ms // self.tick_ms) + 1

    def i2c(self, part: "Part") -> I2C:
        key = "i2c %d" % part["sda"]
        if key not in self.shared:
            sda, scl = Pin(part["sda"], Pin.IN, Pin.PULL_UP), Pin(part["scl"], Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
            for _ in range(9):  # a chip caught in mid-byte by our reset holds the bus until it is clocked out
                if not sda.value():
                    scl.value(0)
                    scl.value(1)
            number, timeout_us = self.chip.i2c_id(part["sda"]), self.chip.i2c_timeout_us
            self.shared[key] = I2C(number, sda=sda, scl=scl, freq=400_000, timeout=timeout_us)
        bus: I2C = self.shared[key]
        return bus


def park(config: "Part") -> None:
    """Drive every output to its safe level: valves shut, no steps, motors holding, PWM low."""
    for part in config.get("valves", {}).values():
        Pin(part["pin"], Pin.OUT, value=1 - part.get("open_level", 1))
    for part in config.get("axes", {}).values():
        if "step" in part:
            Pin(part["step"], Pin.OUT, value=0)
        if "enable" in part:
            Pin(part["enable"], Pin.OUT, value=part.get("enable_level", 0))
        if part["driver"] == "pwm":
            Pin(part["pin"], Pin.OUT, value=0)


def build(config: "Part", chip: Chip, hardware: Hardware) -> None:
    """Add the rig's parts to `hardware`. A sensor that does not answer is added too, and reports its fault."""
    park(config)
    wiring = Wiring(config, chip)
    for group, default in _GROUPS:
        for name, part in sorted(config.get(group, {}).items()):
            driver = part.get("driver", default)
            if group == "sensors" and "axis" in part:
                continue
            module = __import__("rigfw.drivers." + _MODULES.get(driver, driver), None, None, ("make",))
            getattr(hardware, group)[name] = module.make(part, wiring)
