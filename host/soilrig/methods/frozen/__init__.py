"""Frozen soil in uniaxial compression, GOST 12248.9-2020."""

from soilrig.methods.base import Method
from soilrig.methods.frozen.process import process
from soilrig.methods.frozen.sheet import Sheet
from soilrig.text import Text

METHOD = Method(
    name="frozen-uniaxial",
    title=Text("Frozen soil in uniaxial compression", "Одноосное сжатие мёрзлого грунта"),
    standard=Text("GOST 12248.9-2020", "ГОСТ 12248.9-2020"),
    sheet=Sheet,
    template=lambda scheme: "",
    process=process,
)
