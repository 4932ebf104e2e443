"""Registers the algorithms, and the setting that says where the cota program is."""
# mypy: allow-subclassing-any

from pathlib import Path
from typing import Optional

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import (Qgis, QgsApplication, QgsMessageLog, QgsProcessingException,
                       QgsProcessingProvider)
from qgis.PyQt.QtGui import QIcon

from . import program
from .contours import Contours
from .dem import Dem
from .grade import Grade
from .lines import Lines
from .methods import load_methods
from .plan import Plan
from .profile import Profile
from .sample import Sample
from .tin import Tin
from .validate import Validate
from .volume import Volume


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "cota"

    def name(self) -> str:
        return "Cota"

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        setting = Setting(self.name(), program.SETTING,
                          "Path of the cota program (empty: search the PATH)", "",
                          valuetype=Setting.FILE)
        ProcessingConfig.addSetting(setting)
        setting.read()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(program.SETTING)

    def loadAlgorithms(self) -> None:
        try:
            methods = load_methods()
        except QgsProcessingException as error:
            # The main algorithms stay listed, and say what is wrong when they are run.
            QgsMessageLog.logMessage(str(error), self.name(), Qgis.MessageLevel.Warning)
            methods = []
        for kind in (Dem, Contours, Tin, Validate, Lines, Plan, Volume, Profile, Grade, Sample):
            self.addAlgorithm(kind(methods))
        for method in methods:
            if method.parameters:
                self.addAlgorithm(Dem(methods, method))
                self.addAlgorithm(Contours(methods, method))

    def supportsNonFileBasedOutput(self) -> bool:
        return False

    def defaultVectorFileExtension(self, hasGeometry: bool = True) -> str:
        return "gpkg"

    def defaultRasterFileExtension(self) -> str:
        return "tif"


class Plugin:
    def __init__(self) -> None:
        self.provider: Optional[Provider] = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
