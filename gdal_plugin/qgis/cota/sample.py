"""cota sample."""

from qgis.core import QgsProcessingParameterVectorDestination, QgsVectorLayer

from .algorithm import POINTS, Algorithm, column, layer
from .profile import add_line_fields, along
from .run import Run, Values


def _as_it_is(pegs: QgsVectorLayer) -> None:
    """The table is the result, so the points keep QGIS's own style."""


class Sample(Algorithm):
    key, title = "sample", "Heights at pegs (stake-out)"
    summary = ("Gives the surface's height at each peg, and the cut or fill to its design level. "
               "With an alignment it gives station and offset too.")

    def initAlgorithm(self, config: object = None) -> None:
        self.add_survey_fields(raster=True)
        self.add_method_fields()
        self.addParameter(layer("PEGS", "Pegs", POINTS, optional=False))
        self.addParameter(column("PEG_ID_FIELD", "Field of their names", "PEGS"))
        self.addParameter(column("PEG_Z_FIELD", "Field of design levels, in place of Z", "PEGS"))
        add_line_fields(self)
        self.add_base_fields()
        self.addParameter(QgsProcessingParameterVectorDestination("OUTPUT", "Stake-out", POINTS))

    def work(self, run: Run) -> Values:
        path = run.output("OUTPUT")
        pegs = run.layer_option("-at", "PEGS", id_field=run.text("PEG_ID_FIELD"),
                                zfield=run.text("PEG_Z_FIELD"))
        run.cota("sample", "-alg", self.alg(run), *pegs, *along(run), *run.base(), *run.survey(),
                 path)
        return run.present("OUTPUT", path, _as_it_is, run.layer_name("samples"))
