"""One run of an algorithm: turns its parameters into the program's arguments."""

import json
import re
import shlex
from pathlib import Path
from typing import Any, Dict, List, Optional, Tuple

from qgis.core import (QgsCoordinateReferenceSystem, QgsFeature, QgsFeatureRequest, QgsField,
                       QgsFields, QgsProcessingAlgorithm, QgsProcessingContext,
                       QgsProcessingException, QgsProcessingFeatureSource, QgsProcessingFeedback,
                       QgsProcessingParameterDefinition, QgsProcessingParameterNumber,
                       QgsProcessingParameterVectorDestination, QgsProcessingUtils,
                       QgsProviderRegistry, QgsRasterLayer, QgsVectorFileWriter, QgsVectorLayer,
                       QgsWkbTypes)

from . import program, rasters, styles
from .sources import Source, listed, resolve

Values = Dict[str, Any]

# The names that a copy's fields get, by the option that picks them.
COLUMNS = {"zfield": "height", "code_field": "code", "id_field": "point", "name_field": "name",
           "density_field": "density"}

WKT2 = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED

VALUES = {"-drop": "DROP", "-breaklines": "CHAINS", "-paste": "PASTE_FILE",
          "-noise": "NOISE", "-zmin": "ZMIN", "-zmax": "ZMAX", "-max_gap": "MAX_GAP",
          "-max_edge": "MAX_EDGE", "-snap": "SNAP", "-duplicates": "DUPLICATES",
          "-model": "MODEL"}
LAYERS = {"-paste": "PASTE",
          "-breaklines": "BREAKLINES", "-softlines": "SOFTLINES", "-faults": "FAULTS",
          "-flat": "FLAT", "-streams": "STREAMS", "-clipdst": "BOUNDARY"}


def _crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    return str(crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt(WKT2))


def _crs_of_file(path: str) -> QgsCoordinateReferenceSystem:
    try:
        found = json.loads(program.run(["info", "-json", path]))["crs"]
    except QgsProcessingException:  # the run itself reports it, if its options do not settle it
        found = None
    return QgsCoordinateReferenceSystem.fromWkt(found["wkt"] if found else "")


class Run:
    def __init__(self, algorithm: QgsProcessingAlgorithm, values: Values,
                 context: QgsProcessingContext, feedback: QgsProcessingFeedback,
                 scratch: Path) -> None:
        self.algorithm = algorithm
        self.values = values
        self.context = context
        self.feedback = feedback
        self.scratch = scratch
        self._in_memory: Dict[str, str] = {}  # the memory: outputs, by the file that stands in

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

    def _export(self, source: QgsProcessingFeatureSource, stem: str, columns: Dict[str, str],
                names: Dict[str, str]) -> str:
        """Writes the features that QGIS shows to a file. Both `columns` and `names` are by option:
        the fields to copy, and what to call them. A table with no geometry keeps all its fields."""
        wanted = {names[option]: field for option, field in columns.items()}
        if source.wkbType() == QgsWkbTypes.Type.NoGeometry:
            wanted = {**{field: field for field in source.fields().names() if field != "fid"},
                      **wanted}
        fields, indexes = QgsFields(), []
        for name, field in wanted.items():
            indexes.append(source.fields().lookupField(field))
            if indexes[-1] < 0:
                raise QgsProcessingException(f"{source.sourceName()} has no field {field}.")
            fields.append(QgsField(name, source.fields().at(indexes[-1]).type()))
        request = QgsFeatureRequest().setSubsetOfAttributes(indexes)
        if columns.get("code_field"):
            request.addOrderBy("$id")  # lines follow the order of the shots; a selection has none
        path = str(self.scratch / f"{stem}.gpkg")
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
        if not self.is_set(name):
            return []
        columns = {option: field for option, field in columns.items() if field}
        return [flag, self._export(self.source(name), name.lower(), columns, COLUMNS)]

    @staticmethod
    def _stored(source: Source, fields: List[str]) -> Tuple[str, str]:
        """The layer's own file and its name in it, if that holds just what QGIS shows: reading it
        is much faster. Otherwise the file is empty."""
        layer = source.layer
        if (not isinstance(layer, QgsVectorLayer) or not source.is_whole
                or layer.providerType() != "ogr" or layer.crs() != layer.dataProvider().crs()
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

    def _sources(self, *names: str) -> List[Source]:
        return [resolve(value, self.context) for name in names if self.is_set(name)
                for value in listed(self.values[name])]

    def _path(self, source: Source, stem: str, columns: Dict[str, str],
              names: Dict[str, str]) -> str:
        if isinstance(source.layer, QgsRasterLayer):
            return rasters.as_shown(source, source.layer, self.scratch / stem)
        if source.features is None:
            return source.path
        self._check_heights(source.features, columns.get("zfield", ""))
        return self._export(source.features, stem, columns, names)

    def _crs_words(self, name: str) -> str:
        return _crs_text(self.algorithm.parameterAsCrs(self.values, name, self.context))

    def _source_crs(self, sources: List[Source], prefix: str) -> List[str]:
        """A cloud or a mesh is read from its file, so only -s_srs can carry the layer's CRS."""
        if not prefix and self.is_set("SOURCE_CRS"):
            return ["-s_srs", self._crs_words("SOURCE_CRS")]
        for source in sources:
            if source.path and source.has_crs_set() and not isinstance(source.layer,
                                                                       QgsRasterLayer):
                if any(other.crs() != source.crs() for other in sources):
                    raise QgsProcessingException(
                        f"The CRS that is set on {source.path} is not in the file, and the other "
                        "sources have another. Export that layer to a file with its CRS.")
                return [f"-{prefix}s_srs", _crs_text(source.crs())]
        return []

    def _read(self, sources: List[Source], prefix: str) -> Tuple[List[str], List[str]]:
        """The options and the files of the survey, or with a prefix those of the base."""
        columns = {"zfield": self.text(f"{prefix.upper()}Z_FIELD"),
                   "code_field": self.text(f"{prefix.upper()}CODE_FIELD"),
                   "id_field": self.text(f"{prefix.upper()}ID_FIELD")}
        columns = {option: field for option, field in columns.items() if field}
        words = self._source_crs(sources, prefix)
        stored, inner = ("", "") if sources[1:] else self._stored(sources[0], [*columns.values()])
        # One option names the field in all the sources, so copies must agree with any whole file.
        names = columns if stored or any(source.path for source in sources) else COLUMNS
        words += [f"-{prefix}l", inner] if inner else []
        words += [word for option in columns for word in (f"-{prefix}{option}", names[option])]
        if "code_field" in columns:
            words += [f"-{prefix}codes", self.text("CODE_FILE") or "auto"]
        if stored:
            self._check_heights(sources[0].features, columns.get("zfield", ""))
            return words, [stored]
        paths = []
        for number, source in enumerate(sources, 1):
            own = {option: field for option, field in columns.items()
                   if len(sources) == 1 or source.has_field(field)}
            paths.append(self._path(source, f"{prefix}input{number}", own, names))
        return words, paths

    def crs(self) -> QgsCoordinateReferenceSystem:
        """Of the output. It is not valid if the sources name none."""
        further = self._further_options()
        given = dict(zip(further, further[1:]))
        for flag, name in (("-a_srs", ""), ("-t_srs", "TARGET_CRS"), ("-s_srs", "SOURCE_CRS")):
            if self.is_set(name):
                return self.algorithm.parameterAsCrs(self.values, name, self.context)
            if flag in given:
                crs = QgsCoordinateReferenceSystem()
                crs.createFromUserInput(given[flag])
                return crs
        for source in self._sources("INPUT", "RASTER", "SOURCES"):
            crs = _crs_of_file(source.path) if source.path and not source.layer else source.crs()
            if crs.isValid():
                return crs
        return QgsCoordinateReferenceSystem()

    @staticmethod
    def _check_heights(source: QgsProcessingFeatureSource, field: str) -> None:
        shape = source.wkbType()
        if not field and shape != QgsWkbTypes.Type.NoGeometry and not QgsWkbTypes.hasZ(shape):
            raise QgsProcessingException(
                f"{source.sourceName()} has no Z values. Choose the field that holds its heights.")

    def height_field(self, layer: str, name: str) -> str:
        self._check_heights(self.source(layer), self.text(name))
        return self.text(name)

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
        """The arguments that every command shares, ending with the sources."""
        sources = self._sources("INPUT", "RASTER", "SOURCES")
        if not sources or (self.is_set("INPUT") and self.is_set("RASTER")):
            raise QgsProcessingException("Choose either a survey or a DEM.")
        if self.is_set("CODE_FILE") and not (self.is_set("CODE_FIELD")
                                             or self.is_set("BASE_CODE_FIELD")):
            raise QgsProcessingException("A code file needs the field of feature codes.")
        words = self._further_options() + self.option("-max_edge", "TRIM") + self.options(VALUES)
        words += self.switch("-extend", "EXTEND")
        words += self.switch("-convert_heights", "CONVERT_HEIGHTS")
        if self.is_set("TARGET_CRS"):
            words += ["-t_srs", self._crs_words("TARGET_CRS")]
        for flag, name in LAYERS.items():
            words += self.layer_option(flag, name)
        options, paths = self._read(sources, "")
        return [*words, *options, *paths]

    def base(self, regions_name: str = "", density: str = "") -> List[str]:
        """The arguments for the base and the regions; none if no base was chosen."""
        chosen = [name for name in ("BASE", "BASE_RASTER", "BASE_LEVEL", "BASE_OUTLINE")
                  if self.is_set(name)]
        if len(chosen) > 1:
            raise QgsProcessingException("Choose only one base.")
        words = self.layer_option("-regions", "REGIONS", name_field=regions_name,
                                  density_field=density)
        words += self.layer_option("-base_breaklines", "BASE_BREAKLINES")
        if chosen in (["BASE"], ["BASE_RASTER"]):
            options, paths = self._read(self._sources(*chosen), "base_")
            if len(paths) > 1:
                raise QgsProcessingException("Choose only one base.")
            return [*words, *options, "-base", *paths]
        return words + (self.option("-base", chosen[0]) if chosen else [])

    def output(self, name: str) -> str:
        """The whole path, which cannot be taken for an option; empty if it is not wanted."""
        if not self._definition(name):
            return ""
        path = str(self.algorithm.parameterAsOutputLayer(self.values, name, self.context))
        if path.startswith("memory:"):
            kind = self.algorithm.parameterDefinition(name).defaultFileExtension()
            stand_in = str(QgsProcessingUtils.generateTempFilename(f"{name.lower()}.{kind}"))
            self._in_memory[stand_in] = path
            return stand_in
        if re.match(r"\w\w+:", path):  # one letter is a drive
            raise QgsProcessingException(f"Cota writes files, and {path} is none. Choose a file.")
        return path if not path or path.startswith("/vsi") else str(Path(path).absolute())

    def cota(self, command: str, *arguments: str) -> str:
        return program.run([command, "-overwrite", *arguments], self.feedback)

    def present(self, name: str, path: str, style: styles.Style, layer: str = "") -> Values:
        """Names an output for the results, and styles it if QGIS is to load it."""
        if not path:
            return {}
        # A GeoPackage may hold other layers too.
        uri = f"{path}|layername={layer}" if layer and path.lower().endswith(".gpkg") else path
        asked = self._in_memory.get(path, path)
        if asked != path and isinstance(self._definition(name),
                                        QgsProcessingParameterVectorDestination):
            copy = QgsVectorLayer(uri, layer, "ogr").materialize(QgsFeatureRequest())
            uri = self.context.temporaryLayerStore().addMapLayer(copy).id()
        loading = self.context.layersToLoadOnCompletion()
        for key in [key for key in loading if Path(key).absolute() == Path(asked).absolute()]:
            loading[uri] = loading.pop(key)
            self.context.setLayersToLoadOnCompletion(loading)
            self.context.layerToLoadOnCompletionDetails(uri).setPostProcessor(styles.Styler(style))
        return {name: uri}
