"""cota volume."""

import html
import json
from pathlib import Path
from typing import Dict, List

from qgis.core import (QgsProcessingOutputNumber, QgsProcessingParameterBoolean,
                       QgsProcessingParameterFileDestination,
                       QgsProcessingParameterRasterDestination)

from . import styles
from .algorithm import Algorithm, column, distance, number
from .run import Run, Values

OPTIONS = {"-stages": "STAGES", "-bulking": "BULKING", "-shrinkage": "SHRINKAGE",
           "-density": "DENSITY"}
RESULTS = {"cut": "Cut", "fill": "Fill", "net": "Net", "area": "Area"}
COLUMNS = {**RESULTS, "slope_area": "Slope area", "uncovered_by_surface": "No surface",
           "uncovered_by_base": "No base", "cut_bulked": "Bulked cut", "fill_needed": "Fill needed",
           "cut_mass": "Cut (t)", "fill_mass": "Fill (t)"}
STAGE_COLUMNS = {"level": "Level", "area": "Area", "volume": "Volume"}


def _table(rows: List[Values], columns: Dict[str, str]) -> str:
    keys = [key for key in columns if rows and key in rows[0]]
    head = "".join(f"<th>{columns[key]}</th>" for key in keys)
    body = "".join(
        f"<tr><td>{html.escape(row.get('name', ''))}</td>"
        + "".join(f'<td align="right">{row[key]:.2f}</td>' for key in keys) + "</tr>\n"
        for row in rows)
    return f'<table cellpadding="6">\n<tr><th></th>{head}</tr>\n{body}</table>\n'


def _page(report: Values) -> str:
    units = report["units"]
    named = (f"Volumes are in {units['volume']} and areas in {units['area']}." if units["area"]
             else "The survey names no unit.")
    how = "exact" if report["exact"] else f"within about {report['tolerance']:.2g}"
    page = ('<!DOCTYPE html>\n<meta charset="utf-8"><title>Cota volumes</title>\n'
            f"<p>Fill is where the surface lies above its base. {html.escape(named)} "
            f"The volumes are {how}.</p>\n"
            + _table([*report["regions"], {**report, "name": "Total"}], COLUMNS))
    if "stages" in report:
        page += f"<p>Stages of the {report['stages_of']}</p>\n"
        page += _table(report["stages"], STAGE_COLUMNS)
    return page


class Volume(Algorithm):
    key, title = "volume", "Volume"
    default_method = "linear"
    summary = ("Measures cut and fill between a surface and one base: another survey, a DEM, a "
               "level, or each region's own outline. With the linear method it is exact.")

    def initAlgorithm(self, config: object = None) -> None:
        self.add_survey_fields(raster=True)
        self.add_method_fields()
        self.add_base_fields()
        self.addParameter(column("NAME_FIELD", "Field that names the regions", "REGIONS"))
        self.addParameter(QgsProcessingParameterBoolean(
            "TOE_STRINGS", "Take the regions from the survey's closed TOE strings", False))
        self.addParameter(number("STAGES", "Table of level, area and volume, with a row every"))
        self.add_advanced(number("BULKING", "Bulking factor of the cut"))
        self.add_advanced(number("SHRINKAGE", "Shrinkage factor of the fill"))
        self.add_advanced(number("DENSITY", "Density, in tonnes per cubic metre"))
        self.add_advanced(column("DENSITY_FIELD", "Or the field of densities", "REGIONS"))
        self.add_advanced(distance("CELL_SIZE", "Cell size of the difference"))
        self.addParameter(QgsProcessingParameterFileDestination(
            "REPORT", "Report", "HTML files (*.html)", optional=True))
        self.addParameter(QgsProcessingParameterRasterDestination(
            "DIFFERENCE", "Difference", optional=True, createByDefault=False))
        for key, title in RESULTS.items():
            self.addOutput(QgsProcessingOutputNumber(key.upper(), title))

    def work(self, run: Run) -> Values:
        page, raster, size = run.output("REPORT"), run.output("DIFFERENCE"), run.text("CELL_SIZE")
        words = ["-diff", raster, *(["-tr", size, size] if size else [])] if raster else []
        if run.switch("-regions", "TOE_STRINGS"):
            words += ["-regions", "toe"]
        if run.is_set("DENSITY_FIELD"):
            words += ["-density_field", "density"]
        base = run.base(run.text("NAME_FIELD"), run.text("DENSITY_FIELD"))
        report = json.loads(run.cota("volume", "-json", "-alg", self.alg(run), *words,
                                     *run.options(OPTIONS), *base, *run.survey()))
        for key, title in RESULTS.items():
            run.feedback.pushInfo(f"{title}: {report[key]:.2f}")
        if page:
            Path(page).write_text(_page(report), encoding="utf-8")
        return {**{key.upper(): report[key] for key in RESULTS},
                **({"REPORT": page} if page else {}),
                **run.present("DIFFERENCE", raster, styles.depths)}
