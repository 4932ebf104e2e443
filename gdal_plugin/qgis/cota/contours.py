"""cota contour."""

import re
from typing import List

from qgis.core import (QgsProcessing, QgsProcessingException, QgsProcessingParameterBoolean,
                       QgsProcessingParameterNumber, QgsProcessingParameterString,
                       QgsProcessingParameterVectorDestination)

from . import styles
from .algorithm import Algorithm, distance, number
from .run import Run, Values


def _levels(run: Run) -> List[str]:
    """Spaces, semicolons or commas part them. In "95 97,5" the comma is refused as a decimal."""
    text = re.sub(r",\s+", " ", run.text("LEVELS").strip())
    levels = re.split(r"[\s;]+" if re.search(r"[\s;]", text) else ",", text) if text else []
    for level in levels:
        if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|MIN|MAX", level, re.IGNORECASE):
            raise QgsProcessingException(
                f"Levels: \"{level}\" is no height. Write them as in 95 97.5 100.")
    return ["-fl", *levels] if levels else []


class Contours(Algorithm):
    key, title = "contours", "Contours"
    summary = ("Fits a surface to a survey and traces its contours, or the bands between them. "
               "Without an interval, a round one is chosen from the relief.")

    def initAlgorithm(self, config: object = None) -> None:
        switch = QgsProcessingParameterBoolean
        self.add_survey_fields()
        self.add_method_fields()
        self.addParameter(number("INTERVAL", "Interval"))
        self.addParameter(QgsProcessingParameterString(
            "LEVELS", "Levels, such as 95 97.5 100", optional=True))
        self.addParameter(number("LOWEST", "Lowest level"))
        self.addParameter(number("HIGHEST", "Highest level"))
        self.addParameter(switch("BANDS", "Filled bands, not lines", False))
        self.addParameter(QgsProcessingParameterString(
            "SMOOTH", "Smooth within this height, or auto", optional=True))
        self.add_advanced(QgsProcessingParameterNumber(
            "INDEX", "Index contour at every Nth level", QgsProcessingParameterNumber.Type.Integer,
            optional=True, minValue=0))
        self.add_advanced(number("OFFSET", "Height that the intervals count from"))
        self.add_advanced(distance("MIN_LENGTH", "Drop lines shorter than"))
        self.add_advanced(switch("WITH_Z", "Put the height on every vertex", False))
        self.addParameter(QgsProcessingParameterVectorDestination(
            "OUTPUT", "Contours", QgsProcessing.SourceType.TypeVectorAnyGeometry))

    def work(self, run: Run) -> Values:
        path = run.output("OUTPUT")
        # With no method named, a DEM is contoured cell by cell and a survey gets the default.
        method = [] if self.alg(run) == self.default_method else ["-alg", self.alg(run)]
        run.cota("contour", *method, *_levels(run), *run.option("-i", "INTERVAL"),
                 *run.option("-min_level", "LOWEST"), *run.option("-max_level", "HIGHEST"),
                 *run.option("-off", "OFFSET"), *run.option("-index", "INDEX"),
                 *run.option("-min_length", "MIN_LENGTH"), *run.switch("-p", "BANDS"),
                 *run.option("-smooth", "SMOOTH"), *run.switch("-3d", "WITH_Z"), *run.survey(),
                 path)
        return run.present("OUTPUT", path, styles.contours, run.layer_name("contour"))
