"""cota grade."""

import json

from qgis.core import (QgsProcessingException, QgsProcessingOutputNumber,
                       QgsProcessingParameterBoolean, QgsProcessingParameterFileDestination,
                       QgsProcessingParameterVectorDestination)

from . import styles
from .algorithm import LINES, POLYGONS, Algorithm, layer, number
from .run import Run, Values

OPTIONS = {"-cut_slope": "CUT_SLOPE", "-fill_slope": "FILL_SLOPE", "-shrinkage": "SHRINKAGE"}
RESULTS = {"level": "PAD_LEVEL", "cut": "CUT", "fill": "FILL", "net": "NET"}


class Grade(Algorithm):
    key, title = "grade", "Grade a pad"
    takes_method = False
    summary = ("Designs a pad, a pond or a platform on the ground, with side slopes to daylight. "
               "Give a level, or let cut balance fill, or use an outline with its own heights.")

    def initAlgorithm(self, config: object = None) -> None:
        self.add_survey_fields(raster=True)
        self.addParameter(layer("PAD", "Outline of the pad", POLYGONS, LINES, optional=False))
        self.addParameter(number("LEVEL", "Level"))
        self.addParameter(QgsProcessingParameterBoolean("BALANCE", "Or balance cut and fill"))
        for work in ("cut", "fill"):
            self.addParameter(number(f"{work.upper()}_SLOPE", f"Slope in {work}: across to 1 up"))
        self.add_advanced(number("FALL", "Fall of the pad, in percent"))
        self.add_advanced(number("BEARING", "Bearing of the fall"))
        self.add_advanced(number("SHRINKAGE", "Shrinkage factor of the fill"))
        self.addParameter(QgsProcessingParameterFileDestination(
            "MESH", "Finished ground", "LandXML (*.xml);;2DM mesh (*.2dm);;DXF (*.dxf)"))
        self.addParameter(QgsProcessingParameterVectorDestination(
            "DAYLIGHT", "Daylight line", LINES, optional=True))
        for key, name in RESULTS.items():
            self.addOutput(QgsProcessingOutputNumber(name, key.capitalize()))

    def work(self, run: Run) -> Values:
        mesh, daylight = run.output("MESH"), run.output("DAYLIGHT")
        balances = run.switch("-level", "BALANCE")
        if balances and run.is_set("LEVEL"):
            raise QgsProcessingException("Choose either a level or the balance.")
        words = ["-level", "balance"] if balances else run.option("-level", "LEVEL")
        if run.is_set("FALL"):
            words += ["-fall", run.text("FALL"), run.text("BEARING") or "0"]
        report = json.loads(run.cota("grade", "-json", *words, *run.options(OPTIONS),
                                     *run.layer_option("-pad", "PAD"),
                                     *(["-daylight", daylight] if daylight else []),
                                     *run.survey(), mesh))
        for key in RESULTS:
            run.feedback.pushInfo(f"{key.capitalize()}: {report[key]:.3f}")
        return {"MESH": mesh, **{name: report[key] for key, name in RESULTS.items()},
                **run.present("DAYLIGHT", daylight, styles.sections, "daylight")}
