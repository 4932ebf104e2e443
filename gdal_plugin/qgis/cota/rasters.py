"""A DEM as QGIS shows it: with the CRS and the nodata values that the user set on its layer."""

import math
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsRasterLayer

from .sources import Source

ROWS_AT_A_TIME = 256


def _has_nodata_set(layer: QgsRasterLayer, band: int) -> bool:
    provider = layer.dataProvider()
    return bool(provider.userNoDataValues(band) or (provider.sourceHasNoDataValue(band)
                                                    and not provider.useSourceNoDataValue(band)))


def _blank(layer: QgsRasterLayer, number: int, band: gdal.Band, is_float32: bool) -> None:
    """Puts NaN where QGIS shows no value. It compares the user's values with scaled heights."""
    provider = layer.dataProvider()
    own = band.GetNoDataValue() if provider.useSourceNoDataValue(number) else None
    scale, offset = band.GetScale() or 1, band.GetOffset() or 0
    kind = np.float32 if is_float32 else np.float64
    for row in range(0, band.YSize, ROWS_AT_A_TIME):
        cells = band.ReadAsArray(0, row, band.XSize, min(ROWS_AT_A_TIME, band.YSize - row))
        heights = (cells * scale + offset).astype(kind)
        if own is not None:
            cells[cells.astype(kind) == kind(own)] = math.nan
        for values in provider.userNoDataValues(number):  # a NaN end is open
            cells[~(heights < kind(values.min())) & ~(heights > kind(values.max()))] = math.nan
        if band.WriteArray(cells, 0, row):
            raise QgsProcessingException(f"{layer.name()}: {gdal.GetLastErrorMsg()}")
    band.SetNoDataValue(math.nan)


def as_shown(source: Source, layer: QgsRasterLayer, stem: Path) -> str:
    """The layer's own file if that says the same, or else a copy named after `stem`."""
    bands = range(1, layer.bandCount() + 1)
    blanks = any(_has_nodata_set(layer, band) for band in bands)
    if not blanks and not source.has_crs_set():
        return source.path
    path = str(stem.with_suffix(".tif" if blanks else ".vrt"))
    wkt = layer.crs().toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
    stored = gdal.Open(source.path)
    copy = stored and gdal.Translate(path, stored, outputSRS=wkt if source.has_crs_set() else None,
                                     outputType=gdal.GDT_Float64 if blanks else gdal.GDT_Unknown)
    if not copy:
        raise QgsProcessingException(f"{layer.name()}: {gdal.GetLastErrorMsg()}")
    for band in bands if blanks else ():
        _blank(layer, band, copy.GetRasterBand(band),
               stored.GetRasterBand(band).DataType == gdal.GDT_Float32)
    copy.FlushCache()
    return path
