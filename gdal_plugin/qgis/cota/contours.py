"""cota contour."""

from qgis.core import (QgsProcessing, QgsProcessingParameterBoolean, QgsProcessingParameterNumber,
                       QgsProcessingParameterString, QgsProcessingParameterVectorDestination)

from . import styles
from .algorithm import Algorithm, distance, number
from .run import Run, Values


class Contours(Algorithm):
    key, title = "contours", "Contours"
    summary = ("Fits a surface to a survey and traces its contours, or the bands between them. "
               "Without an interval, a round one is chosen from the relief.")

    def initAlgorithm(self, config: object = None) -> None:
        switch = QgsProcessingParameterBoolean
        self.add_survey_fields()
        self.add_method_fields()
        self.addParameter(number("INTERVAL", "Interval"))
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
        run.cota("contour", "-alg", self.alg(run), *run.option("-i", "INTERVAL"),
                 *run.option("-off", "OFFSET"), *run.option("-index", "INDEX"),
                 *run.option("-min_length", "MIN_LENGTH"), *run.switch("-p", "BANDS"),
                 *run.option("-smooth", "SMOOTH"), *run.switch("-3d", "WITH_Z"), *run.survey(),
                 path)
        return run.present("OUTPUT", path, styles.contours, run.layer_name("contour"))
