"""cota validate."""

import html
import json
from pathlib import Path
from typing import List

from qgis.core import (QgsProcessingOutputNumber, QgsProcessingOutputString,
                       QgsProcessingParameterEnum, QgsProcessingParameterFileDestination,
                       QgsProcessingParameterVectorDestination)

from . import styles
from .algorithm import POINTS, Algorithm, column, layer, number
from .run import Run, Values

COLUMNS = {"rmse": "RMSE", "mae": "Mean absolute", "bias": "Bias", "p95": "95th percentile",
           "max": "Largest", "seconds": "Seconds"}


def _page(report: Values) -> str:
    head = "".join(f"<th>{title}</th>" for title in ["Method", *COLUMNS.values()])
    rows = "".join(
        f"<tr><td>{html.escape(method['alg'])}</td>"
        + "".join(f'<td align="right">{method[key]:.4g}</td>' for key in COLUMNS) + "</tr>\n"
        for method in report["methods"])
    how = "Compared" if report["mode"] == "check" else "Cross-validated"
    blunders = "" if report["blunders"] is None else f" Suspected blunders: {report['blunders']}."
    return ('<!DOCTYPE html>\n<meta charset="utf-8"><title>Cota validation</title>\n'
            f"<p>{how} at {report['count']} of {report['points']} points.{blunders}</p>\n"
            f'<table cellpadding="6">\n<tr>{head}</tr>\n{rows}</table>\n')


class Validate(Algorithm):
    key, title = "validate", "Validate"
    summary = ("Ranks methods by their errors on a survey, in cross-validation or at check points. "
               "The best method's residuals show suspected blunders in red.")

    def initAlgorithm(self, config: object = None) -> None:
        self.add_survey_fields(boundary=False)
        self.addParameter(QgsProcessingParameterEnum(
            "METHODS", "Methods (default: those for scattered points)", self.method_names(),
            allowMultiple=True, optional=True, usesStaticStrings=True))
        self.addParameter(layer("CHECK", "Check points", POINTS))
        self.addParameter(column("CHECK_Z_FIELD", "Their height field, in place of Z values",
                                 "CHECK"))
        self.addParameter(column("CHECK_ID_FIELD", "The field of their names", "CHECK"))
        self.addParameter(number("TOLERANCE", "Largest residual that passes"))
        self.addParameter(QgsProcessingParameterFileDestination(
            "SHEET", "Sheet for the client", "PDF (*.pdf)", optional=True, createByDefault=False))
        self.addParameter(QgsProcessingParameterFileDestination(
            "REPORT", "Report", "HTML files (*.html)", optional=True))
        self.addParameter(QgsProcessingParameterVectorDestination(
            "RESIDUALS", "Residuals", POINTS, optional=True))
        self.addOutput(QgsProcessingOutputString("BEST", "Best method"))
        self.addOutput(QgsProcessingOutputNumber("RMSE", "Its RMSE"))

    def _comparison(self, run: Run) -> List[str]:
        words = []
        if run.is_set("METHODS"):
            for name in self.parameterAsEnumStrings(run.values, "METHODS", run.context):
                words += ["-alg", name]
        if run.is_set("CHECK"):
            words += run.layer_option("-check", "CHECK", id_field=run.text("CHECK_ID_FIELD"),
                                      zfield=run.height_field("CHECK", "CHECK_Z_FIELD"))
        sheet = run.output("SHEET")
        return words + run.option("-tolerance", "TOLERANCE") + (["-report", sheet] if sheet else [])

    def work(self, run: Run) -> Values:
        page, residuals = run.output("REPORT"), run.output("RESIDUALS")
        report = json.loads(run.cota("validate", "-json", *self._comparison(run),
                                     *(["-residuals", residuals] if residuals else []),
                                     *run.survey()))
        for method in report["methods"]:
            run.feedback.pushInfo(f"{method['alg']}: RMSE {method['rmse']:.4g}")
        if page:
            Path(page).write_text(_page(report), encoding="utf-8")
        best = report["methods"][0]
        return {"BEST": best["alg"], "RMSE": best["rmse"], **({"REPORT": page} if page else {}),
                **({"SHEET": run.output("SHEET")} if run.output("SHEET") else {}),
                **run.present("RESIDUALS", residuals, styles.residuals,
                              run.layer_name("residuals"))}
