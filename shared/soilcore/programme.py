"""The programme's form (docs/programmes.md): packing it for a board, reading it there, and checking it."""

import json

from soilcore import criteria
from soilcore.signals import AREA_SENSORS, Signals

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    class Packed(Protocol):
        """Bytes; or, on a board, the same in pieces."""

        def __len__(self) -> int: ...
        def __getitem__(self, __part: slice) -> bytes: ...
        def find(self, __byte: bytes, __start: int = 0) -> int: ...


VERSION = 1
MAX_BYTES = 24_000
MAX_STAGES = 100
LENGTHS = {"axial": ("shortening", "axial_displacement"), "shear": ("slip", "shear_displacement")}
LOADS = {
    "axial": ("axial_force", "net_force", "axial_stress"),
    "shear": ("shear_force", "net_shear", "shear_stress"),
    "cell": ("cell_pressure",),
    "back": ("back_pressure",),
}
_MODE_KEYS = {"hold": "mode signal to step ramp speed plus", "rate": "mode signal rate", "move": "mode rate"}


class Missing(ValueError):
    """The programme needs a part that the rig lacks; the argument is its name."""


def pack(programme: "dict[str, Any]") -> bytes:
    """One line of JSON for the head and one for each stage, so that a board parses a stage at a time."""
    head = {key: value for key, value in programme.items() if key != "stages"}
    return "\n".join(json.dumps(part, separators=(",", ":")) for part in [head] + programme["stages"]).encode()


def unpack(data: bytes) -> "dict[str, Any]":
    head, *stages = (json.loads(line) for line in data.split(b"\n"))
    return dict(head, stages=stages)


class Programme:
    """A packed programme."""

    def __init__(self, data: "Packed") -> None:
        self._data = data
        self._ends = []
        end = data.find(b"\n")
        while end >= 0:
            self._ends.append(end)
            end = data.find(b"\n", end + 1)
        self._ends.append(len(data))
        self.head: dict[str, Any] = json.loads(data[: self._ends[0]])
        self.count = len(self._ends) - 1
        self.labels: dict[str, int] = {}
        self.safe: list[int] = []
        for index in range(self.count):
            stage = self.stage(index)
            if "id" in stage:
                self.labels[stage["id"]] = index
            if stage.get("safe"):
                self.safe.append(index)

    def stage(self, index: int) -> "dict[str, Any]":
        stage: dict[str, Any] = json.loads(self._data[self._ends[index] + 1 : self._ends[index + 1]])
        return stage


def stage_signals(stage: "dict[str, Any]", rules: "list[criteria.Criterion]") -> "list[str]":
    """Every signal that a stage is steered or ended by."""
    names = []
    for mode in stage.get("axes", {}).values():
        if "signal" in mode:
            names.append(mode["signal"])
        if "plus" in mode:
            names.append(mode["plus"][0])
    for rule in rules:
        names += rule.signals()
    return names


def check(programme: "dict[str, Any]", config: "dict[str, Any] | None" = None) -> None:
    """Raise ValueError if the programme is malformed, or Missing if this rig lacks a part that it needs."""
    if not isinstance(programme, dict) or not isinstance(programme.get("stages"), list):
        raise ValueError("stages must be a list")
    load(pack(programme), config)


def load(data: "Packed", config: "dict[str, Any] | None" = None) -> Programme:
    """Read and check a packed programme."""
    place = "programme"
    try:
        _need(len(data) <= MAX_BYTES, "more than %d bytes" % MAX_BYTES)
        programme = Programme(data)
        _need(0 < programme.count <= MAX_STAGES, "it needs 1 to %d stages" % MAX_STAGES)
        _check_head(programme.head)
        names = list(config["sensors"]) + [axis + "_motor" for axis in config["axes"]] if config else []
        signals = Signals(programme.head["specimen"], [{"name": n, "zero": 0, "gain": (1, 1)} for n in names])
        for index in range(programme.count):
            place = "stage %d" % (index + 1)
            stage = programme.stage(index)
            used = _check_stage(stage, programme.labels) + list(programme.head.get("limits", ()))
            if config:
                _check_parts(stage, [sensor for name in used for sensor in signals.sensors(name)], names, config)
    except Missing:
        raise
    except KeyError as error:
        raise ValueError("%s: %r is missing or not known" % (place, error.args[0]))
    except (TypeError, ValueError, AttributeError, IndexError) as error:
        raise ValueError("%s: %s" % (place, error))
    return programme


def _need(condition: object, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def _keys(table: "dict[str, Any]", known: str) -> None:
    words = known.encode().split()  # as bytes, which a board splits many times faster
    for key in table.keys():  # noqa: SIM118 - anything but a table must fail here
        if key.encode() not in words:
            raise ValueError("unknown key %r" % key)


def _integers(values: "Any", what: str) -> None:
    _need(all(isinstance(value, int) for value in values), what + " must be in integers")


def _word(value: object, what: str, longest: int) -> None:
    if not isinstance(value, str) or not 0 < len(value) <= longest:
        raise ValueError("%s must be 1 to %d characters" % (what, longest))


def _check_head(head: "dict[str, Any]") -> None:
    _need(head["version"] == VERSION, "only version %d is known" % VERSION)
    _keys(head, "version id specimen limits resume")
    _word(head["id"], "id", 64)
    specimen = head["specimen"]
    _keys(specimen, "height diameter area rod_area rod_friction carriage_friction dead_load compliance cell_expansion")
    criteria.positive(specimen, "height")
    criteria.positive(specimen, "diameter")
    for key, value in specimen.items():
        if key in ("compliance", "cell_expansion"):
            _integers([cell for row in value for cell in row], key)
            rising = len(value) > 1 and all(value[i - 1][0] < value[i][0] for i in range(1, len(value)))
            _need(rising and all(len(row) == 2 for row in value), key + " needs two or more rising rows of [x, y]")
        elif key == "area":
            _need(value["rule"] in AREA_SENSORS, "unknown area rule")
            _integers([value["slope"], value["offset"]] if value["rule"] == "widening" else (), key)
            _need("step" not in value or criteria.positive(value, "step") >= 1000, "the area's step is too small")
        else:
            _integers([value], key)
    for low, high in head.get("limits", {}).values():
        _integers([bound for bound in (low, high) if bound is not None], "limits")


def _check_stage(stage: "dict[str, Any]", labels: "dict[str, int]") -> "list[str]":
    _keys(stage, "name id zero seat axes valves read end repeat until prompt safe")
    _word(stage["name"], "name", 32)
    _need(all(name in ("axial", "volume", "shear") for name in stage.get("zero", ())), "unknown datum in zero")
    _need(all(isinstance(value, bool) for value in stage.get("valves", {}).values()), "a valve is true or false")
    _need(stage.get("end") or "prompt" in stage, "nothing ends it")
    if "prompt" in stage:
        _word(stage["prompt"], "prompt", 64)
    if "repeat" in stage:
        criteria.positive(stage, "repeat")
    for axis, mode in stage.get("axes", {}).items():
        _check_mode(axis, mode)
    read = stage["read"]
    _keys(read, "at every change extra each")
    criteria.positive(read, "every")
    _integers(read.get("at", []) + [read.get("extra", 0)], "read")
    for name in read.get("change", {}):
        criteria.positive(read["change"], name)
    specs = stage.get("end", []) + stage.get("until", [])
    for spec in specs:
        _need("goto" not in spec or spec["goto"] in labels, "goto names no stage")
        _word(spec.get("reason", spec["kind"]), "reason", 48)
    used = stage_signals(stage, [criteria.make(spec) for spec in specs])
    return used + list(read.get("change", ())) + ([read["each"]] if "each" in read else [])


def _check_mode(axis: str, mode: "dict[str, Any]") -> None:
    kind = mode["mode"]
    _keys(mode, _MODE_KEYS[kind])
    if kind != "move":
        able = LENGTHS.get(axis, ()) + (LOADS[axis] if kind == "hold" else ())
        _need(mode["signal"] in able, "the %s axis cannot %s %s" % (axis, kind, mode["signal"]))
    _integers([mode.get(key, 0) for key in ("to", "step", "ramp")], "to, step and ramp")
    if "speed" in mode:
        criteria.positive(mode, "speed")
    if "plus" in mode:
        _integers(mode["plus"][1:3], "plus")
        _need(mode["plus"][2] > 0, "the denominator in plus must be positive")
    if kind != "hold":
        rate = mode["rate"]
        if isinstance(rate, dict) and "over" in rate:
            _need(rate["over"][2] > 0, "the factor in over must be positive")
            _integers([rate["over"][0], rate["over"][2], rate["else"], rate.get("min", 0), rate.get("max", 0)], "rate")
        else:
            _integers([rate["strain"] if isinstance(rate, dict) else rate], "rate")


def _check_parts(stage: "dict[str, Any]", sensors: "list[str]", names: "list[str]", config: "dict[str, Any]") -> None:
    for wanted, present in (
        (stage.get("axes", ()), config["axes"]),
        (stage.get("valves", ()), config.get("valves", ())),
        (sensors, names),
    ):
        for name in wanted:
            if name not in present:
                raise Missing(name)
