"""One triaxial sheet from the GDSLAB files of a series."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from soilrig.readers import gds
from soilrig.readers.drafts.draft import Draft, ask_soil, distinct, seen_from
from soilrig.readers.table import Table
from soilrig.text import Text

_AT_SHEAR = Text("at the start of shear", "в начале сдвига")


def draft_series(tables: Sequence[Table], folder: Path, scheme: str | None) -> Draft:
    surveys = [gds.survey(table, {}) for table in tables]
    first = tables[0]
    sample = gds.entry(first, "Borehole") or gds.entry(first, "Job reference") or first.path.stem
    draft = Draft(sample)
    draft.comment(Text("Written from GDSLAB files.", "Составлено по файлам GDSLAB."))
    draft.set("method", "triaxial")
    seen = Counter(survey.scheme for survey in surveys)
    if scheme or len(seen) == 1:
        why = Text("from the volume changes before and during shear", "по изменениям объёма до сдвига и при сдвиге")
        draft.set("scheme", scheme or surveys[0].scheme, "" if scheme else why)
    else:
        mixed = " and ".join(seen)
        doubt = Text(f"the files look like {mixed}", f"файлы похожи на разные схемы: {', '.join(seen)}")
        draft.guess("scheme", seen.most_common(1)[0][0], doubt)

    draft.table("[sample]")
    draft.set("id", sample)
    if len({gds.entry(table, "Borehole") for table in tables}) > 1:
        draft.doubt(Text("the files name different boreholes", "в файлах указаны разные скважины"))
    draft.set("site", gds.entry(first, "Job Location"))
    draft.set("borehole", gds.entry(first, "Borehole"))
    if depth := gds.number(first, "Depth"):
        draft.set("depth", f"{depth:g} m")
    draft.set("description", gds.entry(first, "Description of Sample"))
    ask_soil(draft)

    if rod_mm := gds.number(first, "Ram Diameter"):
        draft.table("[apparatus]")
        doubt = Text("remove this if the load cell is inside the cell", "удалите, если датчик силы стоит внутри камеры")
        draft.guess("rod_diameter", f"{rod_mm:g} mm", doubt)

    names = distinct([gds.entry(table, "Sample Name") for table in tables])
    for name, table, survey in zip(names, tables, surveys, strict=True):
        draft.specimen(name)
        _specimen(draft, table, survey, folder)
    return draft


def _specimen(draft: Draft, table: Table, survey: gds.Survey, folder: Path) -> None:
    for key, size_mm, header in (
        ("diameter", survey.diameter_mm, "Initial Diameter"),
        ("height", survey.height_mm, "Initial Height"),
    ):
        initial = gds.number(table, header)
        if size_mm is None:
            draft.ask(key, "? mm", Text("the file does not give it", "в файле не указано"))
        elif initial:
            why = Text(f"{_AT_SHEAR.en}; {initial:g} mm at first", f"{_AT_SHEAR.ru}; начальное значение {initial:g} мм")
            draft.set(key, f"{size_mm:g} mm", why)
        else:
            draft.set(key, f"{size_mm:g} mm", _AT_SHEAR)
    draft.set("readings", seen_from(folder, table.path))
    if survey.rival_stages:
        others = ", ".join(map(str, survey.rival_stages))
        doubt = Text(f"the specimen was also loaded in stage {others}", f"образец нагружали и на этапе {others}")
        draft.guess("rows", {gds.STAGE: survey.stage}, doubt)
    else:
        draft.set("rows", {gds.STAGE: survey.stage}, Text("the shear stage", "этап сдвига"))
