"""One plain message for what is wrong with a sheet, with its line, its key and the remedy."""

import json
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from soilrig.errors import SoilrigError
from soilrig.text import Text

Place = tuple[str | int, ...]
KNOWN_FORMATS = (".gds", ".ags")

_TABLE = Text("this must be a table of keys, such as [{key}]", "здесь нужна таблица ключей, например [{key}]")
_LIST = Text("write a list in square brackets", "запишите список в квадратных скобках")
_NUMBER = Text("write a number, without quotes or a unit", "запишите число без кавычек и единицы измерения")
_WHOLE = Text("write a whole number", "запишите целое число")
_SWITCH = Text("write true or false", "запишите true или false")
# By the type of pydantic's error; the fields are those of its context.
_CAUSES = {
    "missing": Text("it is missing; add it", "значение не задано; добавьте его"),
    "greater_than": Text("it must be greater than {gt:g}", "значение должно быть больше {gt:g}"),
    "greater_than_equal": Text("it must be at least {ge:g}", "значение должно быть не меньше {ge:g}"),
    "less_than": Text("it must be less than {lt:g}", "значение должно быть меньше {lt:g}"),
    "less_than_equal": Text("it must be at most {le:g}", "значение должно быть не больше {le:g}"),
    "too_short": Text("give at least {min_length} entries", "число элементов должно быть не меньше {min_length}"),
    "too_long": Text("give at most {max_length} entries", "число элементов должно быть не больше {max_length}"),
    "string_type": Text("write it in quotes", "запишите значение в кавычках"),
    **dict.fromkeys(("model_type", "dict_type"), _TABLE),
    **dict.fromkeys(("list_type", "tuple_type", "is_instance_of", "sequence_str"), _LIST),
    **dict.fromkeys(("float_type", "float_parsing", "finite_number"), _NUMBER),
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), _WHOLE),
    **dict.fromkeys(("bool_type", "bool_parsing"), _SWITCH),
}
# By what the parser's complaint and the line, joined by a newline, look like.
_SYNTAX = {
    r"^Cannot (overwrite|declare)": Text(
        "this key or table is given twice; remove one", "этот ключ или таблица заданы дважды; удалите повтор"
    ),
    r"=\s*\[?[“”„«‘]": Text('use straight quotes: "', 'используйте прямые кавычки: "'),
    r'=\s*"[^"]*\\': Text("write / in place of \\ in a path", "в пути пишите / вместо \\"),
    r"=\s*$": Text("the value is missing; fill it in", "значение не задано; впишите его"),
    r"=\s*[^\s\"'\[{][^\"]*$": Text(
        'put the value in quotes, as in "38 mm"', 'заключите значение в кавычки, например "38 мм"'
    ),
    r"\n\s*[^\s\"'#=]*[^\x00-\x7f][^=]*=": Text(
        "put a key that is not in Latin letters in quotes", "ключ, записанный не латиницей, заключите в кавычки"
    ),
    "": Text(
        'check the quotes and brackets; a line is key = "value", [table] or a # comment',
        'проверьте кавычки и скобки; строка должна иметь вид ключ = "значение", [таблица] или # комментарий',
    ),
}


def nearest(word: str, known: Iterable[str]) -> str | None:
    by_case = {name.lower(): name for name in known}
    found = get_close_matches(word.lower(), by_case, 1)
    return by_case[found[0]] if found else None


def suggest(word: str, known: Iterable[str]) -> Text:
    names = list(known)
    if close := nearest(word, names):
        return Text(f"did you mean {close}?", f"возможно, имелось в виду {close}")
    return Text(f"use one of {', '.join(names)}", f"допустимы: {', '.join(names)}")


def unknown_key(key: str, known: Iterable[str]) -> Text:
    advice = suggest(key, known)
    return Text(f"unknown key; {advice.en}", f"неизвестный ключ; {advice.ru}")


def refusal(path: Path, source: str, place: Place, cause: Text, value: object = None) -> SoilrigError:
    """An error at a key, such as ("specimen", 1, "height")."""
    # A sheet drafted in memory from such a file has lines of its own, which nobody can look up.
    line = None if path.suffix.lower() in KNOWN_FORMATS else _line_of(source, place)
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
    if isinstance(value, str | int | float):
        key += f" = {json.dumps(value, ensure_ascii=False)[:80]}"
    key += ": " if key else ""
    en, ru = (f", line {line}", f", строка {line}") if line else ("", "")
    return SoilrigError(f"{path}{en}: {key}{cause.en}", f"{path}{ru}: {key}{cause.ru}")


def bad_syntax(path: Path, source: str, error: tomllib.TOMLDecodeError) -> SoilrigError:
    lines = source.rstrip().split("\n")
    found = re.search(r"at line (\d+)", str(error))
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()[:100]
    advice = next(words for look, words in _SYNTAX.items() if re.search(look, f"{error}\n{line}"))
    return SoilrigError(
        f"{path}, line {number}: `{line}` is not valid TOML; {advice.en}",
        f"{path}, строка {number}: `{line}` не соответствует формату TOML; {advice.ru}",
    )


def bad_value(
    path: Path, source: str, data: dict[str, Any], model: type[BaseModel], error: ValidationError
) -> SoilrigError:
    """The first of pydantic's complaints. A misspelt key comes first, as it is often why another is missing."""
    first = min(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
    place, value = _follow(data, first["loc"])
    kind, context = first["type"], first.get("ctx", {})
    if kind == "extra_forbidden":
        return refusal(path, source, place, _misplaced(model, place))
    if kind == "missing":
        return refusal(path, source, (*place, first["loc"][-1]), _CAUSES[kind])
    if "error" in context:
        raised = context["error"]
        cause = raised.text if isinstance(raised, SoilrigError) else Text(str(raised), str(raised))
    elif kind == "literal_error":
        cause = suggest(str(value), [word.strip("'") for word in re.split(", | or ", context["expected"])])
        cause = Text(f"no such choice; {cause.en}", f"такого варианта нет; {cause.ru}")
    elif kind in _CAUSES and _CAUSES[kind] is _LIST and isinstance(value, dict):
        cause = Text(f"write [[{place[-1]}]], in double brackets", f"запишите [[{place[-1]}]] в двойных скобках")
    elif kind in _CAUSES:
        cause = Text(*(words.format(key=place[-1] if place else "", **context) for words in _CAUSES[kind]))
    else:
        cause = Text(first["msg"], f"недопустимое значение ({first['msg']})")
    return refusal(path, source, place, cause, value)


def _follow(data: Any, location: Place) -> tuple[Place, object]:
    """The part of pydantic's location that is in the sheet, and the value there."""
    place: list[str | int] = []
    for part in location:
        if part in (data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()):
            place.append(part)
            data = data[part]
    return tuple(place), data


def _tables(annotation: Any) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _tables(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation


def _keys(model: type[BaseModel]) -> Mapping[str, Any]:
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _misplaced(model: type[BaseModel], place: Place) -> Text:
    """An unknown key is either at home in another table, or misspelt."""
    key, top = str(place[-1]), _keys(model)
    known = top
    for part in place[:-1]:
        if isinstance(part, str) and part in known:
            known = {name: kind for table in _tables(known[part]) for name, kind in _keys(table).items()}
    if key in top:
        return Text(
            "this key belongs above the first table; move it there", "этот ключ должен стоять выше первой таблицы"
        )
    for name, annotation in top.items():
        if name != "columns" and any(key in _keys(table) for table in _tables(annotation)):
            return Text(
                f"unknown key here; it belongs in the {name} table", f"этот ключ должен стоять в таблице {name}"
            )
    return unknown_key(key, known)


def _line_of(source: str, place: Place) -> int | None:
    """The line of the key, or of the nearest table around it."""
    table: Place = ()
    counts: dict[Place, int] = {}
    best, depth = None, 0
    for number, line in enumerate(source.split("\n"), 1):
        if heading := re.match(r"\s*(\[\[?)\s*([A-Za-z_][\w.-]*)\s*\]", line):
            *outer, last = heading[2].split(".")
            table = (*outer, counts[tuple(outer)], last) if tuple(outer) in counts else (*outer, last)
            if heading[1] == "[[":
                counts[table] = counts.get(table, -1) + 1
                table = (*table, counts[table])
            here = table
        elif key := re.match(r'\s*(?:"([^"]*)"|([\w.-]+))\s*=', line):
            here = (*table, *(key[2].split(".") if key[2] else [key[1]]))
        else:
            continue
        shared = min(len(here), len(place))
        if shared > depth and here[:shared] == place[:shared]:
            best, depth = number, shared
    return best
