"""The board's codes in plain words, each with its remedy."""

from typing import Any

from soilrig.errors import SoilrigError
from soilrig.text import Text

REFUSALS = {
    "stale": Text(
        "the board restarted as the command was sent, so it may or may not have run; look at `soilrig status` first",
        "контроллер перезапустился во время передачи, и неизвестно, выполнена ли команда; проверьте `soilrig status`",
    ),
    "busy": Text(
        "another computer or user is working with this rig; close soilrig there and wait 10 s",
        "с установкой работает другой компьютер или пользователь; закройте там soilrig и подождите 10 с",
    ),
    "unknown": Text(
        "the firmware does not know this command; run `soilrig flash` between tests",
        "прошивка не знает этой команды; между испытаниями выполните `soilrig flash`",
    ),
    "bad-request": Text(
        "a name or value in the command does not suit this rig; correct it",
        "имя или значение в команде не подходит для этой установки; исправьте его",
    ),
    "bad-upload": Text(
        "the upload did not arrive whole; check the cable and try again",
        "данные переданы не полностью; проверьте кабель и повторите",
    ),
    "bad-programme": Text(
        "the programme cannot run on this rig; correct the sheet or the programme",
        "программа невыполнима на этой установке; исправьте задание или программу",
    ),
    "wrong-state": Text(
        "this cannot be done in the rig's present state; `soilrig status` shows it",
        "в нынешнем состоянии установки это невозможно; его покажет `soilrig status`",
    ),
    "wrong-test": Text(
        "the board holds another test; `soilrig status` shows which",
        "в контроллере другое испытание; какое — покажет `soilrig status`",
    ),
    "unsent": Text(
        "the board still holds records of the last test; run that test's sheet again to collect them",
        "в контроллере остались записи прошлого испытания; чтобы забрать их, снова запустите его задание",
    ),
    "alarm": Text(
        "an alarm is latched; `soilrig status` names it. Remove its cause, then run `soilrig resume`",
        "действует авария; её назовёт `soilrig status`. Устраните причину и выполните `soilrig resume`",
    ),
    "flash": Text(
        "the board's flash is full or failing; collect its records with `soilrig run`, or replace the board",
        "память контроллера заполнена или неисправна; заберите записи командой `soilrig run` или замените контроллер",
    ),
}

_BACK_OFF = Text("Back off with `soilrig jog`", "Отведите привод командой `soilrig jog`")
_WIRING = Text("Check its plug, cable and supply", "Проверьте его разъём, кабель и питание")

# Code -> what happened, and what to do before the test can go on.
ALARMS = {
    "stop-button": (
        Text("the stop button is pressed", "нажата кнопка «Стоп»"),
        Text("Release it once the rig is safe", "Убедитесь, что опасности нет, и отожмите её"),
    ),
    "limit-switch": (Text("a limit switch has tripped", "сработал концевой выключатель"), _BACK_OFF),
    "travel": (Text("an axis is at the end of its travel", "исчерпан ход привода"), _BACK_OFF),
    "overload": (Text("the load is beyond the rig's limit", "нагрузка выше предела установки"), _BACK_OFF),
    "over-pressure": (Text("the pressure is beyond the rig's limit", "давление выше предела установки"), _BACK_OFF),
    "limit": (Text("a limit of the programme was passed", "нарушен предел, заданный программой"), _BACK_OFF),
    "sensor-dead": (Text("a sensor does not answer", "датчик не отвечает"), _WIRING),
    "sensor-saturated": (
        Text("a sensor is beyond its range", "датчик вышел за диапазон измерений"),
        Text("Look for an overload or a broken wire", "Проверьте, нет ли перегрузки или обрыва провода"),
    ),
    "sensor-stuck": (
        Text("a sensor's reading has stuck", "показания датчика не меняются"),
        Text("Check that it moves freely and is plugged in", "Проверьте, не заедает ли он и подключён ли"),
    ),
    "stall": (
        Text("a motor is driven, but nothing moves", "двигатель получает команды, но перемещения нет"),
        Text("Check its power, its coupling and the gauge", "Проверьте его питание, муфту и датчик перемещения"),
    ),
    "leak": (
        Text("a pump runs, but the pressure does not hold", "насос работает, но давление не держится"),
        Text("Look for a leak in the cell, membrane and pipes", "Проверьте герметичность камеры, оболочки и трубок"),
    ),
    "flash-full": (
        Text("the board's flash is full or failing", "память контроллера заполнена или неисправна"),
        Text("Collect its records with `soilrig run`", "Заберите записи командой `soilrig run`"),
    ),
}

RESETS = {
    "power": Text("a power cut", "отключение питания"),
    "watchdog": Text("the watchdog: the firmware hung", "сторожевой таймер: прошивка зависла"),
    "exception": Text("an error in the firmware", "ошибка в прошивке"),
    "reset": Text("a reset", "сброс"),
}

UNKNOWN_POSITION = Text(
    "A gauge may have missed the travel of the last seconds before a restart.",
    "Датчик перемещения мог не учесть ход за последние секунды перед перезапуском.",
)

# Sensors, signals and axes.
PARTS = {
    "axial_force": Text("axial force", "осевая нагрузка"),
    "axial_displacement": Text("axial displacement", "осевое перемещение"),
    "shear_force": Text("shear force", "сдвигающая нагрузка"),
    "shear_displacement": Text("shear displacement", "перемещение сдвига"),
    "cell_pressure": Text("cell pressure", "давление в камере"),
    "back_pressure": Text("back pressure", "противодавление"),
    "pore_pressure": Text("pore pressure", "поровое давление"),
    "volume_change": Text("volume change", "изменение объёма"),
    "diameter_change": Text("diameter change", "изменение диаметра"),
    "temperature": Text("temperature", "температура"),
    "shortening": Text("shortening", "вертикальная деформация"),
    "axial_strain": Text("axial strain", "относительная вертикальная деформация"),
    "volumetric_strain": Text("volumetric strain", "относительная объёмная деформация"),
    "slip": Text("slip", "деформация сдвига"),
    "net_force": Text("net force", "нагрузка на образец"),
    "axial_stress": Text("axial stress", "осевое напряжение"),
    "net_shear": Text("net shear force", "сдвигающая нагрузка на образец"),
    "shear_stress": Text("shear stress", "касательное напряжение"),
    "stress_ratio": Text("stress ratio", "отношение напряжений"),
    "axial": Text("axial drive", "осевой привод"),
    "shear": Text("shear drive", "привод сдвига"),
    "cell": Text("cell pump", "насос камеры"),
    "back": Text("back-pressure pump", "насос противодавления"),
}


class Refusal(SoilrigError):
    """The board would not run a command. `code` is one of docs/wire.md."""

    def __init__(self, rig: str, do: str, code: str, detail: str) -> None:
        why = REFUSALS.get(code, Text(code, code))
        aside = f" ({detail})" if detail else ""
        cause, _, place = detail.partition(" ")
        if code == "alarm" and cause in ALARMS:
            (what, remedy), name = ALARMS[cause], part(place)
            why = Text(f"{what.en} ({name.en}). {remedy.en}", f"{what.ru} ({name.ru}). {remedy.ru}")
            why = Text(f"{why.en}, then run `soilrig resume`", f"{why.ru}, затем выполните `soilrig resume`")
            aside = f" (alarm: {cause})"
        super().__init__(f"{rig} refused {do}{aside}: {why.en}", f"{rig}: отказ на команду {do}{aside}: {why.ru}")
        self.code, self.detail = code, detail


def part(name: object) -> Text:
    """A part's name in words. One that the user named, such as a switch, stays as it is."""
    return PARTS.get(str(name), Text(str(name), str(name)))


def alarm(event: dict[str, Any]) -> Text:
    """An alarm's `code` and `part` in words, with the remedy."""
    code = str(event.get("code"))
    what, remedy = ALARMS.get(code, (Text(code, code), Text("Remove its cause", "Устраните причину")))
    en, ru = (f" ({name})" for name in part(event["part"])) if event.get("part") else ("", "")
    return Text(
        f"Alarm {code}: {what.en}{en}. The motors are stopped. {remedy.en}, then resume or stop the test.",
        f"Авария {code}: {what.ru}{ru}. Приводы остановлены. {remedy.ru}, затем продолжите или остановите испытание.",
    )


def reset(event: dict[str, Any]) -> Text:
    """A `reset` event in words."""
    cause = str(event.get("cause"))
    why = RESETS.get(cause, Text(cause, cause))
    detail = f" ({event['detail']})" if event.get("detail") else ""
    if event.get("resumed"):
        then = Text("The test went on by itself.", "Испытание продолжилось автоматически.")
    else:
        then = Text(
            "The test waits: look at the rig, then resume or stop it.",
            "Испытание приостановлено: осмотрите установку, затем продолжите или остановите его.",
        )
    if event.get("known") is False:
        then = Text(f"{UNKNOWN_POSITION.en} {then.en}", f"{UNKNOWN_POSITION.ru} {then.ru}")
    return Text(
        f"The board restarted after {why.en}{detail}. {then.en}",
        f"Контроллер перезапустился, причина — {why.ru}{detail}. {then.ru}",
    )
