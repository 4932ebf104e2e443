"""cota profile."""

from pathlib import Path
from typing import List

from qgis.core import (QgsProcessingException, QgsProcessingParameterBoolean,
                       QgsProcessingParameterFile, QgsProcessingParameterFileDestination,
                       QgsProcessingParameterString, QgsProcessingParameterVectorDestination)

from . import styles
from .algorithm import LINES, Algorithm, choice, column, distance, layer, number
from .plan import PAPERS, SHEETS
from .run import Run, Values

OPTIONS = {"-step": "STEP", "-sections": "SECTIONS", "-width": "WIDTH",
           "-exaggeration": "EXAGGERATION", "-title": "TITLE", "-paper": "PAPER", "-also": "ALSO"}


def add_line_fields(algorithm: Algorithm) -> None:
    algorithm.addParameter(layer("ALONG", "Lines to follow", LINES))
    algorithm.addParameter(column("NAME_FIELD", "Field that names the lines", "ALONG"))
    algorithm.addParameter(QgsProcessingParameterFile(
        "ALIGNMENT", "Or a file of alignments", fileFilter="LandXML or DXF (*.xml *.dxf)",
        optional=True))
    algorithm.add_advanced(number("START_STATION", "Station at the start of each line"))


def along(run: Run) -> List[str]:
    if run.is_set("ALONG") and run.is_set("ALIGNMENT"):
        raise QgsProcessingException("Choose either lines or a file of alignments.")
    lines = (["-along", str(Path(run.text("ALIGNMENT")).absolute())] if run.is_set("ALIGNMENT")
             else run.layer_option("-along", "ALONG", name_field=run.text("NAME_FIELD")))
    return lines + run.option("-start_station", "START_STATION")


class Profile(Algorithm):
    key, title = "profile", "Profile and cross-sections"
    default_method = "linear"
    summary = ("Gives the heights along lines, or across them at even stations. With a base, each "
               "section shows both surfaces and its areas of cut and fill.")

    def initAlgorithm(self, config: object = None) -> None:
        self.add_survey_fields(raster=True)
        self.add_method_fields()
        add_line_fields(self)
        self.addParameter(distance("STEP", "A height every"))
        self.addParameter(distance("SECTIONS", "A cross-section every"))
        self.addParameter(distance("WIDTH", "Width of the cross-sections"))
        self.addParameter(QgsProcessingParameterBoolean(
            "MASS_HAUL", "Draw the long section and the mass haul", False))
        self.add_advanced(QgsProcessingParameterFile("ALSO", "A third surface", optional=True))
        self.add_advanced(number("EXAGGERATION", "Vertical exaggeration"))
        self.add_advanced(QgsProcessingParameterString("TITLE", "Title", optional=True))
        self.add_advanced(choice("PAPER", "Paper", PAPERS))
        self.add_base_fields()
        file, table = QgsProcessingParameterFileDestination, "CSV (*.csv)"
        self.addParameter(file("DRAWING", "Drawing", SHEETS + ";;DXF (*.dxf)", optional=True))
        self.addParameter(file("TABLE", "Heights", table, optional=True, createByDefault=False))
        self.addParameter(file("AREAS", "Areas of cut and fill", table, optional=True,
                               createByDefault=False))
        self.addParameter(QgsProcessingParameterVectorDestination(
            "OUTPUT", "3D lines", LINES, optional=True, createByDefault=False))

    def work(self, run: Run) -> Values:
        files = {name: run.output(name) for name in ("DRAWING", "TABLE") if run.output(name)}
        lines, areas = run.output("OUTPUT"), run.output("AREAS")
        if not files and not lines:
            raise QgsProcessingException("Choose a drawing, heights or 3D lines as the output.")
        words = ["-alg", self.alg(run), *run.options(OPTIONS), *run.base(),
                 *along(run), *(["-areas", areas] if areas else []), *run.survey()]
        for path in filter(None, (*files.values(), lines)):
            haul = run.switch("-mass_haul", "MASS_HAUL") if path == files.get("DRAWING") else []
            run.cota("profile", *haul, *words, path)
        return {**files, **({"AREAS": areas} if areas else {}),
                **run.present("OUTPUT", lines, styles.sections, run.layer_name("profile"))}
