"""What a sheet's model asks for, as a tree that a form can be drawn from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from soilrig.sheet.fields import Dimension

Kind = Literal["text", "number", "quantity", "choice", "table", "list", "row", "lines"]


@dataclass(frozen=True)
class Shape:
    """A `row` has a fixed number of `parts`, and a `list` any number of its one. `lines` is a table of free keys."""

    kind: Kind
    dimension: str = ""
    choices: tuple[Any, ...] = ()
    parts: tuple["Shape", ...] = ()
    keys: tuple["Key", ...] = ()


@dataclass(frozen=True)
class Key:
    name: str
    shape: Shape
    required: bool
    default: Any  # in host units; None where the standard's tables give it, or nothing does


@cache
def shape_of_model(model: type[BaseModel]) -> Shape:
    model.model_rebuild()
    return Shape("table", keys=tuple(_key(name, field) for name, field in model.model_fields.items()))


def _key(name: str, field: FieldInfo) -> Key:
    default = field.default if isinstance(field.default, str | int | float) else None
    return Key(name, _shape(field.annotation, field.metadata), field.is_required(), default)


def _shape(annotation: Any, marks: Sequence[Any] = ()) -> Shape:
    origin, inside = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _shape(inside[0], [*marks, *inside[1:]])
    if origin in (Union, UnionType):
        options = [option for option in inside if option is not NoneType]
        return _shape(options[0], marks) if len(options) == 1 else Shape("text")
    if origin is Literal or annotation is bool:
        return Shape("choice", choices=inside or (True, False))
    if origin is tuple:
        return Shape("row", parts=tuple(map(_shape, inside)))
    if origin in (Sequence, list):
        return Shape("list", parts=(_shape(inside[0]),))
    if origin is dict:
        return Shape("lines")
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return shape_of_model(annotation)
    if dimension := next((mark.name for mark in marks if isinstance(mark, Dimension)), None):
        return Shape("quantity", dimension)
    return Shape("number" if annotation in (int, float) else "text")
