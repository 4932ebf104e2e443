"""One run of an algorithm: turns its parameters into the program's arguments."""

import shlex
from pathlib import Path
from typing import Any, Dict, List, Optional, Tuple

from qgis.core import (QgsCoordinateReferenceSystem, QgsFeature, QgsFeatureRequest, QgsField,
                       QgsFields, QgsProcessingAlgorithm, QgsProcessingContext,
                       QgsProcessingException, QgsProcessingFeatureSource,
                       QgsProcessingFeatureSourceDefinition, QgsProcessingFeedback,
                       QgsProcessingParameterDefinition, QgsProcessingParameterNumber, QgsProperty,
                       QgsProviderRegistry, QgsVectorFileWriter, QgsWkbTypes)

from . import program, styles

Values = Dict[str, Any]

# The names that a copy's fields get, by the option that picks them.
COLUMNS = {"zfield": "height", "code_field": "code", "id_field": "point", "name_field": "name"}

WKT2 = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED

VALUES = {"-noise": "NOISE", "-zmin": "ZMIN", "-zmax": "ZMAX", "-max_gap": "MAX_GAP",
          "-max_edge": "MAX_EDGE", "-snap": "SNAP", "-duplicates": "DUPLICATES",
          "-model": "MODEL"}
LAYERS = {"-breaklines": "BREAKLINES", "-softlines": "SOFTLINES", "-faults": "FAULTS",
          "-flat": "FLAT", "-streams": "STREAMS", "-clipdst": "BOUNDARY"}


class Run:
    def __init__(self, algorithm: QgsProcessingAlgorithm, values: Values,
                 context: QgsProcessingContext, feedback: QgsProcessingFeedback,
                 scratch: Path) -> None:
        self.algorithm = algorithm
        self.values = values
        self.context = context
        self.feedback = feedback
        self.scratch = scratch

    def _definition(self, name: str) -> Optional[QgsProcessingParameterDefinition]:
        return self.algorithm.parameterDefinition(name)

    def is_set(self, name: str) -> bool:
        definition = self._definition(name)
        if definition is None:
            return False
        value = self.values.get(name, definition.defaultValue())
        return value is not None and str(value) not in ("", "NULL", "[]")

    def text(self, name: str) -> str:
        """Empty if the parameter is not set, or is not in this algorithm's dialog."""
        if not self.is_set(name):
            return ""
        if isinstance(self._definition(name), QgsProcessingParameterNumber):
            number = self.algorithm.parameterAsDouble(self.values, name, self.context)
            return f"{number:.15g}"
        return str(self.algorithm.parameterAsString(self.values, name, self.context))

    def option(self, flag: str, name: str) -> List[str]:
        return [flag, self.text(name)] if self.text(name) else []

    def switch(self, flag: str, name: str) -> List[str]:
        is_on = self.is_set(name) and self.algorithm.parameterAsBoolean(self.values, name,
                                                                        self.context)
        return [flag] if is_on else []

    def options(self, names: Dict[str, str]) -> List[str]:
        return [word for flag, name in names.items() for word in self.option(flag, name)]

    def source(self, name: str) -> QgsProcessingFeatureSource:
        source = self.algorithm.parameterAsSource(self.values, name, self.context)
        if source is None:
            raise QgsProcessingException(self.algorithm.invalidSourceError(self.values, name))
        return source

    def export(self, name: str, **columns: str) -> str:
        """Writes the features that QGIS shows to a file, with the fields that COLUMNS names."""
        source = self.source(name)
        fields, indexes = QgsFields(), []
        for option, field in columns.items():
            if not field:
                continue
            indexes.append(source.fields().lookupField(field))
            if indexes[-1] < 0:
                raise QgsProcessingException(f"{source.sourceName()} has no field {field}.")
            fields.append(QgsField(COLUMNS[option], source.fields().at(indexes[-1]).type()))
        request = QgsFeatureRequest().setSubsetOfAttributes(indexes)
        if columns.get("code_field"):
            request.addOrderBy("$id")  # lines follow the order of the shots; a selection has none
        path = str(self.scratch / f"{name.lower()}.gpkg")
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.layerOptions = ["SPATIAL_INDEX=NO"]
        shape = QgsWkbTypes.dropZ(source.wkbType()) if columns.get("zfield") else source.wkbType()
        writer = QgsVectorFileWriter.create(path, fields, shape, source.sourceCrs(),
                                            self.context.transformContext(), options)
        copy = QgsFeature(fields)
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        for feature in source.getFeatures(request, unchecked):
            if self.feedback.isCanceled():
                raise QgsProcessingException("Cancelled.")
            copy.setGeometry(feature.geometry())
            copy.setAttributes([feature[index] for index in indexes])
            if not writer.addFeature(copy):
                raise QgsProcessingException(f"{source.sourceName()}: {writer.errorMessage()}")
        if writer.hasError() or not writer.flushBuffer():
            raise QgsProcessingException(f"{source.sourceName()}: {writer.errorMessage()}")
        return path

    def layer_option(self, flag: str, name: str, **columns: str) -> List[str]:
        return [flag, self.export(name, **columns)] if self.is_set(name) else []

    def _stored(self, name: str, fields: List[str]) -> Tuple[str, str]:
        """The layer's own file and its name in it, if that holds just what QGIS shows: reading it
        is much faster. Otherwise the file is empty."""
        if isinstance(self.values[name], (QgsProcessingFeatureSourceDefinition, QgsProperty)):
            return "", ""
        layer = self.algorithm.parameterAsVectorLayer(self.values, name, self.context)
        if (layer is None or layer.providerType() != "ogr" or layer.subsetString()
                or layer.isModified() or layer.crs() != layer.dataProvider().crs()
                or layer.storageType() not in ("GPKG", "ESRI Shapefile")):
            return "", ""
        own = layer.dataProvider().fields().names()
        parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
        path, inner = Path(parts["path"]), parts.get("layerName") or ""
        if (not all(field.isidentifier() and field in own and field != "fid" for field in fields)
                or not path.is_file() or parts.get("vsiPrefix") or parts.get("geometryType")
                or (not inner and layer.dataProvider().subLayerCount() != 1)):
            return "", ""
        return str(path.absolute()), inner

    def _points(self, name: str, prefix: str) -> Tuple[List[str], str]:
        """The options and the file of the survey, or with a prefix those of the base."""
        columns = {"zfield": self.height_field(name, f"{prefix.upper()}Z_FIELD"),
                   "code_field": self.text(f"{prefix.upper()}CODE_FIELD"),
                   "id_field": self.text(f"{prefix.upper()}ID_FIELD")}
        columns = {option: field for option, field in columns.items() if field}
        path, inner = self._stored(name, list(columns.values()))
        words = [f"-{prefix}l", inner] if inner else []
        for option, field in columns.items():
            words += [f"-{prefix}{option}", field if path else COLUMNS[option]]
        if "code_field" in columns:
            words += [f"-{prefix}codes", self.text("CODE_FILE") or "auto"]
        return words, path or self.export(name, **columns)

    def _raster(self, name: str) -> str:
        layer = self.algorithm.parameterAsRasterLayer(self.values, name, self.context)
        if layer is None or layer.providerType() != "gdal":
            raise QgsProcessingException("A DEM must be a raster file. Export the layer to one.")
        return str(Path(layer.source()).absolute() if Path(layer.source()).exists()
                   else layer.source())

    def crs(self) -> QgsCoordinateReferenceSystem:
        """Of the output."""
        if self.is_set("TARGET_CRS"):
            return self.algorithm.parameterAsCrs(self.values, "TARGET_CRS", self.context)
        if not self.is_set("INPUT"):
            return QgsCoordinateReferenceSystem()
        return self.source("INPUT").sourceCrs()

    def height_field(self, layer: str, name: str) -> str:
        source, field = self.source(layer), self.text(name)
        if not field and not QgsWkbTypes.hasZ(source.wkbType()):
            raise QgsProcessingException(
                f"{source.sourceName()} has no Z values. Choose the field that holds its heights.")
        return field

    def _further_options(self) -> List[str]:
        """Quotes group words. Nothing else is special, so Windows paths keep their backslashes."""
        words = shlex.shlex(self.text("EXTRA"), posix=True)
        words.whitespace_split, words.escape, words.commenters = True, "", ""
        try:
            return list(words)
        except ValueError as error:
            raise QgsProcessingException(f"Further options: {error}.") from error

    def layer_name(self, default: str) -> str:
        words = self._further_options()
        return dict(zip(words, words[1:])).get("-nln", default)

    def survey(self) -> List[str]:
        """The arguments that every command shares, ending with the source."""
        if sum(map(self.is_set, ["INPUT", "CLOUD", "RASTER"])) != 1:
            raise QgsProcessingException("Choose either a survey, a point cloud or a DEM.")
        if self.is_set("CODE_FILE") and not (self.is_set("CODE_FIELD")
                                             or self.is_set("BASE_CODE_FIELD")):
            raise QgsProcessingException("A code file needs the field of feature codes.")
        words = self._further_options() + self.option("-max_edge", "TRIM") + self.options(VALUES)
        words += self.switch("-extend", "EXTEND")
        words += self.switch("-convert_heights", "CONVERT_HEIGHTS")
        if self.is_set("TARGET_CRS"):
            code = self.crs().authid()
            words += ["-t_srs", code if code.startswith("EPSG:") else self.crs().toWkt(WKT2)]
        for flag, name in LAYERS.items():
            words += self.layer_option(flag, name)
        if self.is_set("RASTER"):
            return [*words, self._raster("RASTER")]
        if self.is_set("CLOUD"):
            return [*words, str(Path(self.text("CLOUD")).absolute())]
        options, path = self._points("INPUT", "")
        return [*words, *options, path]

    def base(self, regions_name: str = "") -> List[str]:
        """The arguments for the base and the regions; none if no base was chosen."""
        chosen = [name for name in ("BASE", "BASE_RASTER", "BASE_LEVEL", "BASE_OUTLINE")
                  if self.is_set(name)]
        if len(chosen) > 1:
            raise QgsProcessingException("Choose only one base.")
        words = self.layer_option("-regions", "REGIONS", name_field=regions_name)
        words += self.layer_option("-base_breaklines", "BASE_BREAKLINES")
        if chosen == ["BASE"]:
            options, path = self._points("BASE", "base_")
            return [*words, *options, "-base", path]
        if chosen == ["BASE_RASTER"]:
            return [*words, "-base", self._raster("BASE_RASTER")]
        return words + (self.option("-base", chosen[0]) if chosen else [])

    def output(self, name: str) -> str:
        """The whole path, which cannot be taken for an option; empty if it is not wanted."""
        if not self._definition(name):
            return ""
        path = str(self.algorithm.parameterAsOutputLayer(self.values, name, self.context))
        return path if not path or path.startswith("/vsi") else str(Path(path).absolute())

    def cota(self, command: str, *arguments: str) -> str:
        return program.run([command, "-overwrite", *arguments], self.feedback)

    def present(self, name: str, path: str, style: styles.Style, layer: str = "") -> Values:
        """Names an output for the results, and styles it if QGIS is to load it."""
        if not path:
            return {}
        # A GeoPackage may hold other layers too.
        uri = f"{path}|layername={layer}" if layer and path.lower().endswith(".gpkg") else path
        loading = self.context.layersToLoadOnCompletion()
        for key in [key for key in loading if Path(key).absolute() == Path(path)]:
            loading[uri] = loading.pop(key)
            self.context.setLayersToLoadOnCompletion(loading)
            self.context.layerToLoadOnCompletionDetails(uri).setPostProcessor(styles.Styler(style))
        return {name: uri}
