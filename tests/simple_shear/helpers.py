"""Made-up readings with known answers, for both methods' tests."""

import json

import numpy as np

from soilrig.processing import process

AREA_MM2 = np.pi * 71.4**2 / 4


def terzaghi(time_factor):
    """The degree of consolidation."""
    n = np.pi * np.arange(1, 400, 2)
    return np.where(time_factor > 0, 1 - (8 / n**2 * np.exp(-np.multiply.outer(time_factor, n**2) / 4)).sum(-1), 0)


def settlement_mm(time_s, t90_s, primary_mm=0.3):
    secondary = 0.03 * np.log10(np.maximum(1, time_s / t90_s))
    return 0.04 * (time_s > 0) + primary_mm * (terzaghi(0.848 * time_s / t90_s) + secondary)


def write_csv(path, columns):
    rows = zip(*np.broadcast_arrays(*columns.values()), strict=True)
    path.write_text("\n".join([",".join(columns), *(",".join(map(str, row)) for row in rows)]), "utf-8")


def processed(folder, source):
    (folder / "sheet.toml").write_text(source, "utf-8")
    result = process(folder / "sheet.toml")
    json.dumps(result.as_json(), allow_nan=False)
    return result


def codes(result):
    return {warning.code for warning in result.warnings}


def spans(result):
    return {span.key: span for figure in result.figures for plot in figure.plots for span in plot.spans}


def typed_back(span):
    return f'{span.key} = ["{span.low:.4g} {span.unit}", "{span.high:.4g} {span.unit}"]\n'
