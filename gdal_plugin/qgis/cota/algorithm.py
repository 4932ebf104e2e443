"""What the algorithms share: the survey's fields and the choice of a method."""
# mypy: allow-subclassing-any

import html
import tempfile
from pathlib import Path
from typing import List, Optional

from qgis.core import (QgsProcessing, QgsProcessingAlgorithm, QgsProcessingContext,
                       QgsProcessingFeedback, QgsProcessingParameterBoolean,
                       QgsProcessingParameterCrs, QgsProcessingParameterDefinition,
                       QgsProcessingParameterDistance, QgsProcessingParameterEnum,
                       QgsProcessingParameterFeatureSource, QgsProcessingParameterField,
                       QgsProcessingParameterFile, QgsProcessingParameterNumber,
                       QgsProcessingParameterRasterLayer, QgsProcessingParameterString,
                       QgsProcessingUtils)
from qgis.PyQt.QtGui import QIcon

from . import manual
from .methods import Method, field_for, field_name
from .run import Run, Values
from .sources import SourcesParameter, SurveyParameter

DUPLICATES = ["mean", "min", "max", "first", "last", "error"]
POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon


def layer(name: str, label: str, *kinds: int,
          optional: bool = True) -> QgsProcessingParameterFeatureSource:
    return QgsProcessingParameterFeatureSource(name, label, list(kinds), optional=optional)


def column(name: str, label: str, of_layer: str,
           optional: bool = True) -> QgsProcessingParameterField:
    return QgsProcessingParameterField(name, label, None, of_layer, optional=optional)


def number(name: str, label: str) -> QgsProcessingParameterNumber:
    return QgsProcessingParameterNumber(name, label, QgsProcessingParameterNumber.Type.Double,
                                        optional=True)


def distance(name: str, label: str) -> QgsProcessingParameterDistance:
    return QgsProcessingParameterDistance(name, label, None, "INPUT", optional=True, minValue=0)


def choice(name: str, label: str, words: List[str]) -> QgsProcessingParameterEnum:
    return QgsProcessingParameterEnum(name, label, words, optional=True, usesStaticStrings=True)


class Algorithm(QgsProcessingAlgorithm):
    """With a `method`, the dialog is that method's own, and has a field for each parameter."""

    key = title = summary = ""
    takes_method = True
    default_method = "auto"

    def __init__(self, methods: List[Method], method: Optional[Method] = None) -> None:
        super().__init__()
        self.methods = methods
        self.method = method

    def createInstance(self) -> "Algorithm":
        return type(self)(self.methods, self.method)

    def name(self) -> str:
        return f"{self.key}_{self.method.name}" if self.method else self.key

    def displayName(self) -> str:
        return f"{self.title} ({self.method.name})" if self.method else self.title

    def group(self) -> str:
        return f"{self.title} by method" if self.method else ""

    def groupId(self) -> str:
        return self.key if self.method else ""

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def shortHelpString(self) -> str:
        terms = [(method.name, method.summary) for method in self.methods if self.takes_method]
        if self.method:
            terms = [(self.method.name, self.method.summary),
                     *((p["name"], p["summary"]) for p in self.method.parameters)]
        return "\n".join([self.summary,
                          *(f"<b>{term}</b>: {html.escape(text)}" for term, text in terms)])

    def helpUrl(self) -> str:
        return manual.url(self.key)

    def addParameter(self, field: QgsProcessingParameterDefinition) -> bool:
        field.setHelp(field.help() or manual.tooltip(field.name()))
        return bool(super().addParameter(field))

    def add_advanced(self, field: QgsProcessingParameterDefinition) -> None:
        field.setFlags(field.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(field)

    def add_source_fields(self, raster: bool = False, needs_codes: bool = False) -> None:
        self.addParameter(SurveyParameter("INPUT", "Survey: points, contour lines or a file",
                                          [POINTS, LINES], optional=True))
        self.addParameter(SourcesParameter("SOURCES", "Point clouds, DEMs or more surveys"))
        self.addParameter(column("Z_FIELD", "Height field, in place of Z values", "INPUT"))
        if not needs_codes:
            self.addParameter(choice("MODEL", "Of a cloud: bare earth (dtm), top (dsm) or the "
                                     "height between them (chm)", ["dtm", "dsm", "chm"]))
        if raster:
            self.addParameter(QgsProcessingParameterRasterLayer(
                "RASTER", "Or a DEM, in place of the survey", optional=True))
        if not self.method or self.method.breaklines:
            self.addParameter(column("CODE_FIELD", "Field of feature codes, for linework", "INPUT",
                                     optional=not needs_codes))
            self.add_advanced(QgsProcessingParameterFile(
                "CODE_FILE", "Code file, which adds to the built-in codes", extension="csv",
                optional=True))
        self.add_advanced(column("ID_FIELD", "Field of point numbers", "INPUT"))
        self.add_advanced(QgsProcessingParameterString(
            "DROP", "Points to leave out, such as 379,1001-1010", optional=True))
        self.add_advanced(QgsProcessingParameterCrs(
            "SOURCE_CRS", "CRS of the sources, in place of their own", optional=True))
        self.add_advanced(QgsProcessingParameterCrs("TARGET_CRS", "Target CRS", optional=True))
        self.add_advanced(QgsProcessingParameterBoolean(
            "CONVERT_HEIGHTS", "Move the heights into the target's vertical CRS too", False))
        self.add_advanced(QgsProcessingParameterString(
            "EXTRA", "Further options of the cota program", optional=True))

    def _add_line_fields(self) -> None:
        self.addParameter(layer("BREAKLINES", "Breaklines", LINES))
        self.add_advanced(layer("SOFTLINES", "Soft lines, which make no crease", LINES))
        self.add_advanced(layer("FAULTS", "Faults, across which the surface may jump", LINES))
        self.add_advanced(layer("FLAT", "Lakes and pads, which are kept level", POLYGONS))
        self.add_advanced(layer("STREAMS", "Streams, along which the surface descends", LINES))
        self.add_advanced(QgsProcessingParameterFile(
            "CHAINS", "Breaklines as chains of point numbers", optional=True))
        self.add_advanced(layer("PASTE", "Paste in: a resurvey with Z values", POINTS, LINES))
        self.add_advanced(QgsProcessingParameterFile(
            "PASTE_FILE", "Paste in: a file, such as a design", optional=True))
        self.add_advanced(distance("SNAP", "Snap 2D lines to points within"))

    def _add_surface_fields(self) -> None:
        self.add_advanced(QgsProcessingParameterString(
            "NOISE", "Smooth noise of this standard deviation, or auto", optional=True))
        self.add_advanced(number("ZMIN", "Least height of the surface"))
        self.add_advanced(number("ZMAX", "Greatest height of the surface"))
        self.add_advanced(QgsProcessingParameterBoolean(
            "EXTEND", "Carry the surface on past the outermost points", False))

    def add_survey_fields(self, boundary: bool = True, raster: bool = False) -> None:
        self.add_source_fields(raster)
        if not self.method or self.method.breaklines:
            self._add_line_fields()
        if boundary:
            self.addParameter(layer("BOUNDARY", "Boundary", POLYGONS))
        if self.takes_method:
            self._add_surface_fields()
        self.add_advanced(distance("MAX_GAP", "No value farther from the points than"))
        self.add_advanced(choice("TRIM", "Trim slivers and empty bays", ["auto", "none"]))
        self.add_advanced(distance("MAX_EDGE", "Or: longest edge on the outside"))
        self.add_advanced(choice("DUPLICATES", "Points at one place (default: mean)", DUPLICATES))

    def add_base_fields(self) -> None:
        """The user fills in one kind of base."""
        self.addParameter(SurveyParameter("BASE", "Base: another survey", [POINTS, LINES],
                                          optional=True))
        self.addParameter(column("BASE_Z_FIELD", "Its height field, in place of Z values", "BASE"))
        self.add_advanced(column("BASE_CODE_FIELD", "The base's field of feature codes", "BASE"))
        self.add_advanced(layer("BASE_BREAKLINES", "The base's breaklines", LINES))
        self.addParameter(QgsProcessingParameterRasterLayer("BASE_RASTER", "Or a DEM",
                                                            optional=True))
        self.addParameter(number("BASE_LEVEL", "Or a level"))
        self.addParameter(choice("BASE_OUTLINE", "Or from each region's outline",
                                 ["toe", "plane", "lowest", "highest", "mean"]))
        self.addParameter(layer("REGIONS", "Regions", POLYGONS))

    def method_names(self) -> List[str]:
        return [method.name for method in self.methods] or [self.default_method]

    def add_method_fields(self) -> None:
        if self.method:
            for parameter in self.method.parameters:
                field = field_for(parameter)
                field.setHelp(html.escape(parameter["summary"]))
                self.addParameter(field)
        else:
            self.addParameter(QgsProcessingParameterEnum(
                "METHOD", "Method", self.method_names(), defaultValue=self.default_method,
                usesStaticStrings=True))

    def alg(self, run: Run) -> str:
        """The method and its parameters, as -alg takes them."""
        if not self.method:
            return run.text("METHOD") or self.default_method
        given = [(p["name"], run.text(field_name(p))) for p in self.method.parameters]
        return self.method.name + "".join(f":{name}={value}" for name, value in given if value)

    def work(self, run: Run) -> Values:
        raise NotImplementedError

    def processAlgorithm(self, parameters: Values, context: QgsProcessingContext,
                         feedback: Optional[QgsProcessingFeedback]) -> Values:
        with tempfile.TemporaryDirectory(dir=QgsProcessingUtils.tempFolder()) as scratch:
            return self.work(Run(self, parameters, context, feedback or QgsProcessingFeedback(),
                                 Path(scratch)))
