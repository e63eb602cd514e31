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

# Code -> what happened, and what to do before `soilrig resume`.
ALARMS: dict[str, tuple[Text, Text]] = {}

PARTS = {
    "axial_force": Text("axial force", "осевая нагрузка"),
}


class Refusal(SoilrigError):
    """The board would not run a command. `code` is one of docs/wire.md."""

    def __init__(self, rig: str, do: str, code: str, detail: str) -> None:
        why = REFUSALS.get(code, Text(code, code))
        aside = f" ({detail})" if detail else ""
        super().__init__(f"{rig} refused {do}{aside}: {why.en}", f"{rig}: отказ на команду {do}{aside}: {why.ru}")
        self.code, self.detail = code, detail


def alarm(event: dict[str, Any]) -> Text:
    """An alarm's `code` and `part`, with the remedy."""
    words = f"{event.get('code')} ({event.get('part')})"
    return Text(words, words)
