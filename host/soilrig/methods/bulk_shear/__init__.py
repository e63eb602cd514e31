"""Bulk solids in a Jenike shear cell, by part 1 of the TsNIIpromzdaniy guide of 1978."""

from soilrig.methods.base import Method
from soilrig.methods.bulk_shear.processing import process
from soilrig.methods.bulk_shear.series import walk_series
from soilrig.methods.bulk_shear.sheet import Sheet
from soilrig.methods.bulk_shear.templates import TEMPLATES, template
from soilrig.methods.bulk_shear.words import GUIDE
from soilrig.text import Text

METHOD = Method(
    name="bulk-shear",
    title=Text("Shear tests of a bulk solid", "Испытание сыпучего материала на сдвиг"),
    standard=GUIDE,
    sheet=Sheet,
    template=template,
    process=process,
    schemes=tuple(TEMPLATES),
    series=walk_series,
)
