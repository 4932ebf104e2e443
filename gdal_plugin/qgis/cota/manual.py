"""Help links and tooltips, from the copy of the manual that comes with the plugin."""

import functools
import html
import re
from pathlib import Path
from typing import Dict

HERE = Path(__file__).resolve().parent
# The zip holds the manual. An installation has it in share/doc, above share/qgis/python/plugins.
DOCS = HERE / "docs" if (HERE / "docs").is_dir() else HERE / "../../../../doc/cota/docs"

PAGES = {"dem": "dem", "contours": "contours", "tin": "tin", "validate": "accuracy",
         "lines": "codes", "map": "maps", "volume": "earthworks", "profile": "earthworks",
         "grade": "earthworks", "sample": "earthworks"}

# The parameters whose option has another name than their own in lower case.
OPTIONS = {"Z_FIELD": "zfield", "CODE_FILE": "codes", "TARGET_CRS": "t_srs", "SOURCE_CRS": "s_srs",
           "BOUNDARY": "clipdst", "CELL_SIZE": "tr", "INTERVAL": "i", "OFFSET": "off",
           "LEVELS": "fl", "LOWEST": "min_level", "HIGHEST": "max_level", "BANDS": "p",
           "WITH_Z": "3d", "DIFFERENCE": "diff", "TRIM": "max_edge", "CLASSES": "class",
           "CHECK_Z_FIELD": "zfield", "BASE_Z_FIELD": "zfield", "BASE_CODE_FIELD": "code_field",
           "BASE_BREAKLINES": "breaklines", "PASTE_FILE": "paste", "ALIGNMENT": "along",
           "PEGS": "at"}
OWN = {"INPUT": "A layer of points or contour lines, or any file that Cota reads, such as LAS, "
                "LandXML or a survey's CSV.",
       "SOURCES": "All of these become one survey, together with the layer above.",
       "RASTER": "The layer's own CRS and nodata values are used, as you set them.",
       "METHOD": "How heights are found between the points. The help panel describes each.",
       "CHAINS": "A text file with one breakline a row, such as 213-214-215.",
       "METHODS": "The methods to rank.",
       "EXTENT": "The area of the raster (default: that of the points).",
       "NODATA": "The value of the cells that have no height.",
       "EXTRA": "As on the command line, such as -columns PNEZD. Quotes group words.",
       "BASE": "The survey that this one is compared with. Fill in only one kind of base.",
       "BASE_RASTER": "The DEM that the survey is compared with.",
       "BASE_LEVEL": "The height that the survey is compared with.",
       "BASE_OUTLINE": "A base from the ground along each region's edge: its triangulation, its "
                       "best plane, or its lowest, highest or mean level."}


def url(algorithm: str) -> str:
    return (DOCS / "reference" / f"{PAGES.get(algorithm, 'qgis')}.md").resolve().as_uri()


@functools.lru_cache(maxsize=None)
def _meanings() -> Dict[str, str]:
    """By option, from the page that is made from the program's option table."""
    page = DOCS / "reference" / "commands.md"
    text = page.read_text("utf-8") if page.is_file() else ""
    return dict(reversed(re.findall(r"^\| `-(\w+).*?` \| (.*?) \|", text, re.MULTILINE)))


def tooltip(parameter: str) -> str:
    """Empty if there is nothing to add to the label."""
    option = OPTIONS.get(parameter, parameter.lower())
    meaning = _meanings().get(option, "").replace("`", "")
    return html.escape(OWN.get(parameter) or meaning and f"-{option}: {meaning}.")
