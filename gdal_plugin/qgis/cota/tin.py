"""cota tin."""

from qgis.core import (QgsProcessingContext, QgsProcessingException,
                       QgsProcessingParameterFileDestination,
                       QgsProcessingParameterVectorDestination, QgsProcessingUtils)

from . import styles
from .algorithm import POLYGONS, Algorithm, number
from .run import Run, Values


class Tin(Algorithm):
    key, title = "tin", "TIN"
    takes_method = False
    summary = ("Triangulates a survey, with its breaklines as edges. The triangles are written as "
               "3D polygons, or as a file: a 2DM mesh for QGIS, or LandXML for CAD.")

    def initAlgorithm(self, config: object = None) -> None:
        self.add_survey_fields()
        self.addParameter(number("SIMPLIFY", "Fewer triangles, within this height of every point"))
        self.addParameter(QgsProcessingParameterVectorDestination(
            "OUTPUT", "Triangles", POLYGONS, optional=True))
        self.addParameter(QgsProcessingParameterFileDestination(
            "MESH", "Mesh file", "2DM mesh (*.2dm);;LandXML (*.xml)", optional=True,
            createByDefault=False))

    def work(self, run: Run) -> Values:
        triangles, mesh = run.output("OUTPUT"), run.output("MESH")
        if not triangles and not mesh:
            raise QgsProcessingException("Choose the triangles or a mesh file as the output.")
        survey = run.option("-simplify", "SIMPLIFY") + run.survey()
        for path in filter(None, (triangles, mesh)):
            run.cota("tin", *survey, path)
        if mesh.lower().endswith(".2dm") and run.context.project():
            details = QgsProcessingContext.LayerDetails(
                "Mesh", run.context.project(), "MESH", QgsProcessingUtils.LayerHint.Mesh)
            crs = run.crs()  # a 2DM file holds none
            details.setPostProcessor(styles.Styler(lambda layer: layer.setCrs(crs)))
            run.context.addLayerToLoadOnCompletion(mesh, details)
        return {**run.present("OUTPUT", triangles, styles.triangles, run.layer_name("tin")),
                **({"MESH": mesh} if mesh else {})}
