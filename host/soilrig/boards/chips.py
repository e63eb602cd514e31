"""What each chip's pins and peripherals can do, and the check of a wiring against that."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from soilrig.boards.parts import OnAds1115, Part, Pwm, Quadrature, Stepper, Use
from soilrig.text import Text

Place = tuple[str, ...]  # such as ("sensors", "axial_force", "clock")


class Problem(NamedTuple):
    place: Place
    cause: Text


class Pool(NamedTuple):
    """Hardware units of one kind. Each part with one of `drivers` takes one."""

    units: Text
    size: int
    drivers: tuple[str, ...]
    only_with: str = ""  # a driver without which there is no such limit


class Unfit(NamedTuple):
    pins: tuple[int, ...]
    uses: tuple[Use, ...]  # none: any
    why: Text


@dataclass(frozen=True)
class Chip:
    title: str
    platform: str  # MicroPython's sys.platform, and the name of the firmware's port
    micropython: tuple[int, int]  # the oldest that will do
    install: Text  # how MicroPython gets onto it
    led: int  # wired to a light on the usual board, and fit for nothing else
    pins: tuple[int, ...]
    unfit: tuple[Unfit, ...]
    pools: tuple[Pool, ...]
    lacks: Mapping[str, Text]  # drivers, each with what to use instead
    steps_per_s: int
    ticks_ms: tuple[int, int]


_DOWNLOADS = "https://micropython.org/download"
_MOTORS = ("stepper", "pump")
_STATE_MACHINES = Text("PIO state machines", "автоматов PIO")
_BESIDE_A_SCALE = Text("PIO state machines beside a scale's", "автоматов PIO рядом с автоматом линейки")
_DRIVEN: tuple[Use, ...] = ("out", "sda", "scl", "dac")

CHIPS = {
    "rp2040": Chip(
        title="RP2040",
        platform="rp2",
        micropython=(1, 25),
        install=Text(
            f"hold BOOTSEL as you plug it in, and copy the .uf2 from {_DOWNLOADS}/RPI_PICO/ to the drive that appears",
            f"подключите плату, удерживая BOOTSEL, и скопируйте на появившийся диск файл .uf2 с {_DOWNLOADS}/RPI_PICO/",
        ),
        led=25,
        pins=tuple(range(29)),
        unfit=(
            Unfit((23, 24, 25), (), Text("is not on a Pico's header", "не выведен на разъём Pico")),
            Unfit(tuple(range(1, 29, 2)), ("sda",), Text("cannot be SDA", "не может быть линией SDA")),
            Unfit(tuple(range(0, 29, 2)), ("scl",), Text("cannot be SCL", "не может быть линией SCL")),
        ),
        pools=(
            Pool(_STATE_MACHINES, 8, (*_MOTORS, "hx711", "quadrature", "digimatic")),
            Pool(_STATE_MACHINES, 4, ("quadrature",)),
            Pool(_BESIDE_A_SCALE, 4, ("hx711", "digimatic"), only_with="quadrature"),
        ),
        lacks={"dac": Text("use pwm or mcp4725", "используйте pwm или mcp4725")},
        steps_per_s=100_000,
        ticks_ms=(10, 100),
    ),
    "esp32": Chip(
        title="ESP32",
        platform="esp32",
        micropython=(1, 27),
        install=Text(
            f"write the .bin from {_DOWNLOADS}/ESP32_GENERIC/ with `esptool write-flash 0x1000 FILE.bin`",
            f"запишите файл .bin с {_DOWNLOADS}/ESP32_GENERIC/ командой `esptool write-flash 0x1000 ФАЙЛ.bin`",
        ),
        led=2,
        pins=(*range(20), 21, 22, 23, 25, 26, 27, 32, 33, 34, 35, 36, 39),
        unfit=(
            Unfit((1, 3), (), Text("carries the USB link", "занят связью по USB")),
            Unfit(tuple(range(6, 12)), (), Text("is wired to the flash", "занят флеш-памятью")),
            Unfit((0, 2, 12), (), Text("sets the boot mode", "задаёт режим загрузки")),
            Unfit((5, 14, 15), ("out",), Text("is not held low at boot", "при загрузке не остаётся в нуле")),
            Unfit((34, 35, 36, 39), _DRIVEN, Text("is an input only", "работает только на вход")),
            Unfit((34, 35, 36, 39), ("pulled",), Text("has no pull-up", "не имеет подтяжки к питанию")),
            Unfit((*range(25), *range(27, 40)), ("dac",), Text("has no DAC", "не имеет ЦАП")),
        ),
        pools=(
            Pool(Text("RMT channels", "каналов RMT"), 4, _MOTORS),
            Pool(Text("SPI controllers", "контроллеров SPI"), 2, ("hx711",)),
            Pool(Text("pulse counters", "счётчиков импульсов"), 8, ("quadrature",)),
        ),
        lacks={"digimatic": Text("use a quadrature scale, or an RP2040", "используйте линейку quadrature или RP2040")},
        steps_per_s=5000,
        ticks_ms=(20, 20),
    ),
}


def problems(chip: Chip, parts: Mapping[Place, Part]) -> Iterator[Problem]:
    """All that keeps these parts from working on this chip."""
    for check in (_drivers, _pins, _pools, _buses):
        yield from check(chip, parts)
    if chip.platform == "rp2":
        yield from _rp2_pairs(parts)


def _drivers(chip: Chip, parts: Mapping[Place, Part]) -> Iterator[Problem]:
    for place, part in parts.items():
        if instead := chip.lacks.get(part.driver):
            en, ru = f"the {chip.title} has no such driver; {instead.en}", f"для {chip.title} такого драйвера нет; "
            yield Problem((*place, "driver"), Text(en, ru + instead.ru))
        if isinstance(part, Stepper) and (rate := round(part.speed / part.per_step)) > chip.steps_per_s:
            en = f"that is {rate} steps/s, and the {chip.title} makes {chip.steps_per_s}; lower it, or use fewer steps"
            ru = f"это {rate} шагов/с, а {chip.title} выдаёт {chip.steps_per_s}; снизьте скорость или дробление шага"
            yield Problem((*place, "speed"), Text(en, ru))


def _why_not(chip: Chip, pin: int, use: Use) -> Text | None:
    if pin not in chip.pins:
        return Text(f"does not exist on the {chip.title}", f"у {chip.title} отсутствует")
    return next((rule.why for rule in chip.unfit if pin in rule.pins and use in (rule.uses or (use,))), None)


def _pins(chip: Chip, parts: Mapping[Place, Part]) -> Iterator[Problem]:
    wanted = [((*place, key), pin, use) for place, part in parts.items() for key, pin, use in part.pins()]
    owners: dict[int, tuple[Place, Use]] = {}
    for place, pin, use in wanted:
        why = _why_not(chip, pin, use)
        owner, shared = owners.setdefault(pin, (place, use))
        if not why and owner != place and not (use == shared and use in ("sda", "scl")):
            why = Text(f"is taken by {'.'.join(owner)}", f"уже занят: {'.'.join(owner)}")
        if why:
            taken = {other for _, other, _ in wanted}
            free = ", ".join(str(p) for p in chip.pins if p not in taken and not _why_not(chip, p, use))
            en = f"choose one of {free}" if free else "no pin that would do is free, so leave a part out"
            ru = f"выберите из свободных: {free}" if free else "подходящих свободных нет, уберите один из узлов"
            yield Problem(place, Text(f"GPIO {pin} {why.en}; {en}", f"вывод GPIO {pin} {why.ru}; {ru}"))


def _pools(chip: Chip, parts: Mapping[Place, Part]) -> Iterator[Problem]:
    drivers = {"", *(part.driver for part in parts.values())}
    for pool in chip.pools:
        users = [place for place, part in parts.items() if part.driver in pool.drivers]
        if len(users) > pool.size and pool.only_with in drivers:
            names = ", ".join(place[-1] for place in users)
            en = f"{names} need {len(users)} {pool.units.en}, and the {chip.title} has {pool.size}"
            ru = f"для {names} не хватает {pool.units.ru}: нужно {len(users)}, а у {chip.title} их {pool.size}"
            remedy = Text(
                "move a sensor to an ADS1115, or leave a part out", "переведите датчик на ADS1115 или уберите узел"
            )
            yield Problem(users[pool.size], Text(f"{en}; {remedy.en}", f"{ru}; {remedy.ru}"))


def _buses(chip: Chip, parts: Mapping[Place, Part]) -> Iterator[Problem]:
    """Both chips have two I2C controllers. On an RP2040 the pins say which."""
    buses: dict[tuple[int, int], Place] = {}
    inputs: dict[tuple[object, ...], Place] = {}
    for place, part in parts.items():
        pins = {use: pin for _, pin, use in part.pins()}
        if "sda" not in pins:
            continue
        sda, scl = bus = pins["sda"], pins["scl"]
        others = {other: user for other, user in buses.items() if other != bus}
        buses.setdefault(bus, place)
        rivals = [
            user
            for other, user in others.items()
            if len(others) > 1 or set(other) & set(bus) or (chip.platform == "rp2" and other[0] % 4 == sda % 4)
        ]
        if chip.platform == "rp2" and scl % 4 != sda % 4 + 1:
            en = f"GPIO {scl} cannot be the SCL of SDA on GPIO {sda}; use {sda + 1}"
            ru = f"вывод GPIO {scl} не может быть SCL при SDA на GPIO {sda}; используйте {sda + 1}"
            yield Problem((*place, "scl"), Text(en, ru))
        elif rivals:
            name = ".".join(rivals[0])
            en = f"no I2C controller is left for these pins; use the sda and scl of {name}"
            yield Problem(
                (*place, "sda"), Text(en, f"для этих выводов нет контроллера I2C; возьмите sda и scl от {name}")
            )
        key = "input" if isinstance(part, OnAds1115) else "address"
        document = part.document()
        if (first := inputs.setdefault((bus, document["address"], document[key]), place)) != place:
            name = ".".join(first)
            yield Problem(
                (*place, key), Text(f"{name} has it too; choose another", f"уже занят: {name}; выберите другой")
            )


def _rp2_pairs(parts: Mapping[Place, Part]) -> Iterator[Problem]:
    """PIO reads pins that are next to each other, and a PWM slice serves two pins and the two that are 16 above."""
    outputs = [(place, part) for place, part in parts.items() if isinstance(part, Pwm)]
    for place, part in parts.items():
        if isinstance(part, Quadrature) and part.b != part.a + 1:
            en, ru = f"it must be the pin after a; use {part.a + 1}", f"нужен вывод, следующий за a: {part.a + 1}"
            yield Problem((*place, "b"), Text(en, ru))
    for at, (place, pwm) in enumerate(outputs):
        for other_place, other in outputs[:at]:
            if pwm.pin % 16 == other.pin % 16 or (pwm.pin % 16 // 2 == other.pin % 16 // 2 and pwm.hz != other.hz):
                name = ".".join(other_place)
                en = f"it shares a PWM slice with {name}; choose another pin"
                yield Problem((*place, "pin"), Text(en, f"канал ШИМ уже занят: {name}; выберите другой вывод"))
