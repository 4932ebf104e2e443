"""cota map."""

from qgis.core import (QgsProcessingParameterBoolean, QgsProcessingParameterFileDestination,
                       QgsProcessingParameterString)

from .algorithm import Algorithm, choice, column, number
from .run import Run, Values

PAPERS = ["A4", "A3", "A2", "A1", "A0", "letter", "tabloid", *(f"ANSI_{size}" for size in "ABCDE"),
          *(f"ARCH_{size}" for size in [*"ABCDE", "E1"])]
SHEETS = "PDF (*.pdf);;DXF (*.dxf);;GeoPackage (*.gpkg);;SVG (*.svg);;PNG (*.png)"

# The keys of -sheet, whose parameters are the same in capitals.
FIELDS = {"project": "Project", "client": "Client", "surveyor": "Surveyor", "date": "Date",
          "number": "Drawing number", "datum": "Height datum, if the CRS has none"}
VALUES = {"-alg": "METHOD", "-i": "INTERVAL", "-title": "TITLE", "-paper": "PAPER",
          "-scale": "SCALE", "-rotate": "ROTATE", "-smooth": "SMOOTH", "-colors": "COLORS"}
SWITCHES = {"spot_heights": "Spot heights", "point_numbers": "Point numbers",
            "tin": "Triangulation", "uphill_labels": "Contour labels read uphill"}


def text(name: str, label: str) -> QgsProcessingParameterString:
    return QgsProcessingParameterString(name, label, optional=True)


class Plan(Algorithm):
    key, title = "map", "Plan sheet"
    summary = ("Draws a finished plan with contours, linework and symbols, as a sheet or as a "
               "drawing for CAD. With a base, it is a map of cut and fill with the table of "
               "volumes. The method is then linear, unless you choose.")

    def initAlgorithm(self, config: object = None) -> None:
        self.add_survey_fields(raster=True)
        self.addParameter(choice("METHOD", "Method", self.method_names()))
        self.addParameter(number("INTERVAL", "Interval"))
        self.add_advanced(text("SMOOTH", "Smooth contours within this height, or auto, or none"))
        self.addParameter(choice("PAPER", "Paper", PAPERS))
        self.addParameter(text("SCALE", "Scale, such as 500 or 1in=60ft"))
        self.addParameter(text("ROTATE", "Turn counter-clockwise by degrees, or auto"))
        self.add_advanced(choice("COLORS", "Bands", ["land", "water", "gray", "none"]))
        for key, label in SWITCHES.items():
            self.addParameter(QgsProcessingParameterBoolean(key.upper(), label, False))
        for key, label in {"title": "Title", **FIELDS}.items():
            self.addParameter(text(key.upper(), label))
        self.add_base_fields()
        self.addParameter(column("NAME_FIELD", "Field that names the regions", "REGIONS"))
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Sheet", SHEETS))

    def work(self, run: Run) -> Values:
        path, words = run.output("OUTPUT"), run.options(VALUES)
        for key in SWITCHES:
            words += run.switch(f"-{key}", key.upper())
        for key in FIELDS:
            words += ["-sheet", f"{key}={run.text(key.upper())}"] if run.text(key.upper()) else []
        run.cota("map", *words, *run.base(run.text("NAME_FIELD")), *run.survey(), path)
        return {"OUTPUT": path}
