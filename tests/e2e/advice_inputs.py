"""The small inputs that provoke the messages of test_advice.py."""

import gzip
import shutil
from pathlib import Path

import numpy as np
from osgeo import gdal

import clouds
from harness import DATA, cota, hills, write_points
from las import las_bytes, record
from surveys import moved, rows_of, wkt, write_layer, write_point_layer

POINTS = hills(40, side=100.0)
X, Y = 500000, 4400000


def table(name, header="x,y,z", row="{x},{y},{z}", points=POINTS, more="", encoding="utf-8"):
    rows = [row.format(i=i, x=x, y=y, z=z) for i, (x, y, z) in enumerate(points, 1)]
    Path(name).write_text("\n".join([header] * bool(header) + rows) + "\n" + more, encoding)


def lines(name, *shapes):
    write_layer(name, [wkt("LINESTRING", np.add(shape, (X, Y, 0)[:len(shape[0])]))
                       for shape in shapes], n=list(range(len(shapes))))


def drawing(name, entities, header=""):
    text = f"0 SECTION 2 HEADER {header} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    Path(name).write_text("\n".join(text.split()) + "\n")


def entities(pattern, points=POINTS):
    return " ".join(pattern.format(i=i, x=x, y=y, z=z) for i, (x, y, z) in enumerate(points))


def raster(name, values, srs="EPSG:25830"):
    dataset = gdal.GetDriverByName("GTiff").Create(name, *values.shape[::-1], 1, gdal.GDT_Float64)
    dataset.SetGeoTransform((X, 10, 0, Y + 100, 0, -10))
    dataset.SetProjection(srs)
    dataset.GetRasterBand(1).SetNoDataValue(-9999)
    dataset.GetRasterBand(1).WriteArray(values)


def edited(name, source, old, new, encoding="utf-8"):
    text = Path(source).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new), encoding)


def write_tables():
    lonlat = moved(POINTS, "EPSG:25830", "EPSG:4326")
    table("a.csv")
    table("lonlat.csv", "lon,lat,z", points=lonlat)
    table("stray_lonlat.csv", "lon,lat,z", points=np.r_[lonlat, lonlat[:1] + 0.1])
    table("swapped.csv", "lon,lat,z", "{y},{x},{z}", lonlat + [120, 0, 0])
    table("globe.csv", "lon,lat,z", points=(POINTS - [X + 50, Y + 50, 0]) * [3, 1.5, 1])
    table("noisy.csv", points=hills(1500) + np.random.default_rng(1).normal(0, 1, (1500, 3)))
    table("twice.csv", more=rows_of(POINTS[:1] + [0, 0, 5]))
    table("sentinel.csv", more=f"{X + 50},{Y + 50},-9999\n")
    table("huge.csv", more=f"{X + 50},{Y + 50},1e200\n")
    table("stray.csv", more=f"{X + 9000},{Y},100\n")
    table("apart.csv", points=np.r_[hills(200, side=100.0), hills(200, 2, 100.0) + [400, 0, 0]])
    table("low.csv", points=POINTS * [1, 1, 0.05])
    table("high.csv", points=POINTS * [1, 1, 1e-9] + [0, 0, 1e7])
    table("raised.csv", points=POINTS + [0, 0, 1e9])
    table("close.csv", more=rows_of(POINTS[:1] + [0.001, 0, 5]))
    table("closer.csv", more=f"{POINTS[0, 0] + 1e-8},{POINTS[0, 1]},200\n")
    table("far.csv", points=np.r_[hills(300), hills(300) + [3e6, 0, 0]])
    grid = np.array([(x, y) for x in range(0, 101, 5) for y in range(0, 101, 5)])
    heap = np.c_[grid + [X, Y], 100 + np.maximum(0, 5 - np.hypot(*(grid - 50).T) / 5)]
    table("heap.csv", points=heap)
    table("later.csv", points=heap * [1, 1, 0] + [2, 2, 100])
    table("one.csv", points=POINTS[:1])
    table("corners.csv", points=POINTS[:3])
    table("pnezd.txt", "", "{i},{y},{x},{z},GS")
    table("enzd.txt", "", "{x},{y},{z},GS")
    table("spaced.txt", "", "p{i},{x},a,{y},b,{z}")
    table("unknown.csv", "a,b,c")
    table("no_x.csv", "x,y,z,a", "none,{y},{z},{x}")
    table("no_z.csv", "x,y,a")
    table("empty_z.csv", "x,y,z,a", "{x},{y},,{z}")
    table("rivals.csv", "x,y,elevation,height", "{x},{y},{z},{i}")
    table("shifted.txt", "Shot label E N Z", "{i} {x} {y} {z}", POINTS + [0, 0, 0.5])
    table("tilde.txt", "", "{x}~{y}~{z}")
    table("depth.csv", "x,y,depth")
    table("feet.csv", "x,y,z (ft)")
    table("plan_feet.csv", "x (m),y (m),z (ft)")
    table("plan_km.csv", "x (m),y (m),z (fathom)")
    table("commas.csv", "x;y;z", "{i};{i}{i};12,345", more="9;1;12,345\n")
    table("late_comma.csv", "x;y;z", "{x};{y};{z}", more=f"{X};{Y};100,345\n")
    table("coded.csv", "x,y,z,what", "{x},{y},{z},EP1", POINTS[np.argsort(POINTS[:, 0])])
    table("ground.csv", "x,y,z,code", "{x},{y},{z},GS", POINTS[:3])
    table("strange.csv", "x,y,z,code", "{x},{y},{z},",
          more=f"{X},{Y},100,QQ B\n{X + 9},{Y},100,QQ\n")
    table("bad_prj.csv")
    Path("bad_prj.prj").write_text("no CRS")
    Path("codes.txt").write_text("code,use\nGS,line\nQQ,line\n")


def write_layers():
    for name, srs in [("etrs", "25830"), ("wgs", "32630"), ("egm", "32630+5773"),
                      ("mercator", "3857")]:
        write_point_layer(f"{name}.gpkg", POINTS, srs=f"EPSG:{srs}")
    write_point_layer("ellipsoid.gpkg", moved(POINTS, "EPSG:32630", "EPSG:4326"), srs="EPSG:4979")
    write_point_layer("two.gpkg", POINTS, name="before")
    write_point_layer("two.gpkg", POINTS + [0, 0, 1], name="after")
    write_point_layer("flat.gpkg", POINTS[:, :2], level=POINTS[:, 2].tolist())
    shutil.copy("flat.gpkg", "text.gpkg")
    gdal.OpenEx("text.gpkg", gdal.OF_UPDATE).ExecuteSQL(
        "UPDATE survey SET level = '12,75' WHERE fid = 3")
    lines("line.gpkg", [(20, 50, 105), (80, 50, 105)])
    lines("two_lines.gpkg", [(20, 50), (80, 50)], [(30, 30), (30, 30)])
    lines("ring.gpkg", [(30, 30, 100), (70, 30, 105), (70, 70, 110), (30, 30, 100)])
    lines("zero.gpkg", [(20, 50, 0), (80, 50, 0)])
    lines("through.gpkg", [(20, 50, 105), POINTS[0] - [X, Y, 5]])
    write_layer("pads.gpkg", [f"POLYGON (({x} {y},{x + 20} {y},{x} {y + 30},{x} {y}))"
                              for x, y in [(X + 20, Y + 30), (X + 50, Y + 30)]], n=[0, 1])
    heights = np.add.outer(np.arange(10.0), np.arange(10.0) ** 1.5)
    raster("dem.tif", heights)
    raster("void.tif", np.where(abs(heights - 12) < 1, -9999, heights))
    raster("triangle.tif", np.array([[1.0, 2], [3, -9999]]))
    raster("infinite.tif", np.where(heights == 0, 3e38, heights))
    cota("contour", "a.csv", "old.gpkg")
    cota("grid", "-alg", "linear", "a.csv", "raster.gpkg")
    cota("grid", "-alg", "linear", "a.csv", "old.tif")
    cota("grid", "-a_srs", "EPSG:25830", "a.csv", "labelled.cota")
    cota("tile", "plan", "-alg", "linear", "-tr", 5, 5, "a.csv", "job")


def write_others():
    marks = entities("0 POINT 8 MARKS 10 {x} 20 {y} 30 0")
    texts = entities("0 TEXT 8 HEIGHTS 10 {x} 20 {y} 1 {z}")
    drawing("a.dxf", entities("0 POINT 8 G 10 {x} 20 {y} 30 {z}"))
    drawing("mm.dxf", entities("0 POINT 8 G 10 {x} 20 {y} 30 {z}"), "9 $INSUNITS 70 4")
    drawing("texts.dxf", marks + " " + texts)
    drawing("numbered.dxf", f"{marks} {texts} " + entities("0 TEXT 8 N 10 {x} 20 {y} 1 {i}"))
    drawing("commas.dxf", marks + " " + entities("0 TEXT 8 Z 10 {x} 20 {y} 1 {i}1,345"))
    drawing("shore.dxf", entities("0 POINT 8 G 10 {x} 20 {y} 30 {z}", POINTS - [0, 0, 100])
            + f" 0 LINE 8 FRAME 10 {X} 20 {Y} 30 0 11 {X + 99} 21 {Y} 31 0")
    face = "0 3DFACE 8 TIN " + " ".join(f"1{k} {{{k}[0]}} 2{k} {{{k}[1]}} 3{k} {{{k}[2]}}"
                                        for k in range(3)) + " "
    large = np.array([(X - 9, Y - 9, 90), (X + 300, Y - 9, 90), (X - 9, Y + 300, 95)])
    shots = entities("0 POINT 8 G 10 {x} 20 {y} 30 {z}")
    drawing("inside.dxf",
            face.format(*large) + entities("0 POINT 8 G 10 {x} 20 {y} 30 {z}", POINTS[:5]))
    drawing("outside.dxf", face.format(*(large - [400, 0, 0])) + shots)
    drawing("face.dxf", face.format(*large))
    Path("trees.las").write_bytes(las_bytes(POINTS, classes=np.resize([2, 5], 40)))
    write_points("wood.csv", clouds.scan(clouds.photographed, 0.3)[0])
    Path("dense.las").write_bytes(las_bytes(hills(100000)))
    Path("bad_crs.las").write_bytes(las_bytes(POINTS, records=[record(2112, b"no CRS\0")]))
    Path("late_crs.las.gz").write_bytes(gzip.compress(
        las_bytes(POINTS, 4, 6, extended=[record(2112, b"no CRS\0", True)])))
    surface = Path("lx_mm.xml").read_text()
    twin = surface[surface.index("<Surface "):surface.index("</Surfaces>")]
    edited("two.xml", "lx_mm.xml", "</Surfaces>",
           twin.replace('name="', 'name="B" desc="', 1) + "</Surfaces>")
    edited("latin.xml", "lx_mm.xml", '<Surface name="', '<Surface name="é', "cp1252")


def write_works():
    table("tagged.csv", "x,y,z,tag", "{x},{y},{z},{i}")
    table("toe.csv", "x,y,z,code", "{x},{y},{z},TOE", POINTS[:2],
          more=f"{X + 50},{Y + 50},105,TOE CLS\n")
    Path("piles.csv").write_text(
        f'rho,WKT\n,"POLYGON(({X + 30} {Y + 30},{X + 60} {Y + 30},{X + 60} {Y + 60},'
        f'{X + 30} {Y + 30}))"\n')
    Path("lane.xml").write_text(
        '<?xml version="1.0"?><LandXML><Units><Metric linearUnit="meter"/></Units><Alignments>'
        f'<Alignment name="Lane"><CoordGeom><Line><Start>{Y + 50} {X + 20}</Start><End>{Y + 50} '
        f"{X + 80}</End></Line></CoordGeom></Alignment></Alignments></LandXML>")


def write_inputs():
    """Fills the current folder."""
    shutil.copytree(DATA / "faults" / "files", ".", dirs_exist_ok=True)
    write_tables()
    write_layers()
    write_others()
    write_works()
