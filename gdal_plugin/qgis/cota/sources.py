"""The survey's inputs: layers of any kind, and files that only the program can read."""
# mypy: allow-subclassing-any

import os
from pathlib import Path
from typing import Any, List, NamedTuple, Optional

from qgis.core import (QgsCoordinateReferenceSystem, QgsMapLayer, QgsProcessing,
                       QgsProcessingContext, QgsProcessingException, QgsProcessingFeatureSource,
                       QgsProcessingFeatureSourceDefinition, QgsProcessingParameterFeatureSource,
                       QgsProcessingParameterMultipleLayers, QgsProcessingUtils, QgsProperty,
                       QgsProviderRegistry, QgsRasterLayer, QgsVectorLayer)
from qgis.PyQt.QtCore import QUrl


def listed(value: Any) -> List[Any]:
    return list(value) if isinstance(value, (list, tuple)) else [value]


def _is_file(value: Any) -> bool:
    """Or a folder of files."""
    return isinstance(value, str) and (value.startswith("/vsi") or os.path.exists(value))


def _are_sources(value: Any) -> bool:
    return all(isinstance(item, QgsMapLayer) or _is_file(item) for item in listed(value))


class SurveyParameter(QgsProcessingParameterFeatureSource):
    """The dialog lists vector layers. A file, a layer of another kind or a list is taken too."""

    def checkValueIsAcceptable(self, value: Any,
                               context: Optional[QgsProcessingContext] = None) -> bool:
        def is_named_layer(item: Any) -> bool:
            return bool(context and isinstance(item, str)
                        and QgsProcessingUtils.mapLayerFromString(item, context))
        is_features = super().checkValueIsAcceptable
        return all(_are_sources(item) or is_named_layer(item) or is_features(item, context)
                   for item in listed(value))


class SourcesParameter(QgsProcessingParameterMultipleLayers):
    def __init__(self, name: str, label: str) -> None:
        super().__init__(name, label, QgsProcessing.SourceType.TypeMapLayer, optional=True)

    def checkValueIsAcceptable(self, value: Any,
                               context: Optional[QgsProcessingContext] = None) -> bool:
        return _are_sources(value) or bool(super().checkValueIsAcceptable(value, context))


class Source(NamedTuple):
    """`features` are those that QGIS shows of a vector layer. `is_whole` says that these are all
    the features of `layer` as it is stored. A bare file has only a path."""

    path: str = ""
    layer: Optional[QgsMapLayer] = None
    features: Optional[QgsProcessingFeatureSource] = None
    is_whole: bool = True

    def crs(self) -> QgsCoordinateReferenceSystem:
        if self.features is not None:
            return self.features.sourceCrs()
        return QgsCoordinateReferenceSystem() if self.layer is None else self.layer.crs()

    def has_field(self, name: str) -> bool:
        return self.features is not None and self.features.fields().lookupField(name) >= 0

    def has_crs_set(self) -> bool:
        """Whether QGIS shows the layer in a CRS that its file does not give."""
        provider = None if self.layer is None else self.layer.dataProvider()
        return bool(self.crs().isValid() and (provider is None or self.crs() != provider.crs()))


def _absolute(path: str) -> str:
    """It cannot be taken for an option."""
    return str(Path(path).absolute()) if Path(path).exists() else path


def _file_of(layer: QgsMapLayer) -> str:
    """Empty if the layer is not a whole file."""
    if layer.providerType() == "delimitedtext":
        return str(QUrl.fromEncoded(layer.source().encode()).toLocalFile())
    if layer.providerType() == "gdal":
        return _absolute(layer.source())
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = parts.get("path") or layer.source()
    is_part = parts.get("layerName") or parts.get("layerId") or parts.get("vsiPrefix")
    return _absolute(path) if _is_file(path) and not is_part else ""


def resolve(value: Any, context: QgsProcessingContext) -> Source:
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        return Source(features=_features(value, context), is_whole=False)
    layer = value
    if not isinstance(value, QgsMapLayer):
        # A GeoPackage stands for its first layer, as everywhere in QGIS. Other files are left to
        # the program, which knows their codes, faces and classes.
        may_open = not _is_file(value) or value.lower().endswith(".gpkg")
        layer = QgsProcessingUtils.mapLayerFromString(str(value), context, may_open)
    if layer is None:
        if not _is_file(value):
            raise QgsProcessingException(f"{value} is neither a layer nor a file.")
        return Source(_absolute(value))
    is_filtered = hasattr(layer, "subsetString") and bool(layer.subsetString())
    if isinstance(layer, QgsVectorLayer):
        is_whole = not is_filtered and not layer.isModified()
        if is_whole and not layer.isSpatial() and _file_of(layer):
            return Source(_file_of(layer))
        return Source("", layer, _features(layer, context), is_whole)
    if is_filtered or not _file_of(layer) or (isinstance(layer, QgsRasterLayer)
                                              and layer.providerType() != "gdal"):
        raise QgsProcessingException(
            f"{layer.name()} is filtered, or is not a file. Export the layer to a file.")
    return Source(_file_of(layer), layer)


def _features(value: Any, context: QgsProcessingContext) -> QgsProcessingFeatureSource:
    features = QgsProcessingUtils.variantToSource(value, context)
    if features is None:
        raise QgsProcessingException("The survey's layer could not be loaded.")
    return features
