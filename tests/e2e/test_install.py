"""An installed copy and the Debian package, used from outside the checkout."""

import re
import sys
from pathlib import Path

import pytest

from harness import BUILD, ROOT, SAMPLES, SANITIZED, read_features, read_raster, run

pytestmark = pytest.mark.skipif(SANITIZED, reason="only the release build is installed")
EXAMPLES = ROOT / "docs" / "examples"
SURVEY = SAMPLES / "punta_gorda.csv"


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", BUILD, "--prefix", folder)
    return folder


def symbols(library, which):
    return {line.split()[-1].split("@")[0]
            for line in run("nm", "-D", which, library).stdout.splitlines()}


def check_main_job(root, plugins):
    env = {"GDAL_DRIVER_PATH": str(plugins)}
    run(root / "bin" / "cota", "grid", "-tr", 1, 1, SURVEY, "dem.tif", env=env)
    run("ogr2ogr", "lines.gpkg", f"COTA:{SURVEY}?i=1&clipdst=275,275,295,295", "contour", env=env)
    assert read_raster("dem.tif")[0].shape == (33, 33) and read_features("lines.gpkg")


def check_python(folder):
    script = f"import cota; print(cota.__file__, cota.open('{SURVEY}').grid(1).z.shape)"
    shown = run(sys.executable, "-c", script, env={"PYTHONPATH": str(folder)}).stdout
    assert shown == f"{folder}/cota/__init__.py (33, 33)\n" and (folder / "cota/py.typed").exists()


def check_examples(folder, libraries):
    env = {"LD_LIBRARY_PATH": str(libraries)}
    assert run(folder / "surface", env=env).stdout == "height 25.00, first cell 27.50, 3 lines\n"
    assert "200 x 100 cells by akima" in run(folder / "job", SURVEY, "dem.tif", env=env).stdout


def check_manual(root):
    """Its links lead somewhere, and the samples that it names are there."""
    top = root / "share/doc/cota"
    links = [(page.parent, link) for page in top.rglob("*.md") for link in re.findall(
        r'(?:\]\(|src=")(?!https?:)([^)"#]+)', page.read_text())]
    samples = [(top, name) for page in top.rglob("*.md")
               for name in re.findall(r"sample_data/[\w/]+\.\w+", page.read_text())]
    assert links and samples
    assert [name for folder, name in links + samples if not (folder / name).exists()] == []
    run(root / "bin/cota", "info", "sample_data/jacksboro.shp", cwd=top)


@pytest.mark.skipif(not (BUILD / "build.ninja").exists(), reason="the check asks Ninja")
def test_make_builds_all_that_is_installed():
    targets = re.search("--target (.*)", run("make", "-n", "-C", ROOT).stdout)[1].split()
    graph = run("ninja", "-C", BUILD, "-t", "graph", *targets).stdout
    made = {(BUILD / name).resolve() for name in re.findall(r'label="([^"]+)"', graph)}
    outputs = {(BUILD / line.rpartition(":")[0]).resolve()
               for line in run("ninja", "-C", BUILD, "-t", "targets", "all").stdout.splitlines()}
    scripts = "".join(path.read_text() for folder in ("core", "gdal_plugin")
                      for path in (BUILD / folder).rglob("cmake_install.cmake"))
    installed = outputs & set(map(Path, re.findall(r'"(/[^"]+)"', scripts)))
    assert BUILD / "gdal_plugin/package/cota.1" in installed and installed - made == set()


def test_the_installed_programs_and_plugin(prefix):
    check_manual(prefix)
    check_python(next(prefix.glob("lib/python3*/site-packages")))
    check_main_job(prefix, next(prefix.rglob("gdalplugins")))
    message = run(prefix / "bin" / "cota", "tile", "run", "-scheduler", "127.0.0.1:1", "absent",
                  status=1, env={"COTA_PYTHON": sys.executable}).stderr
    assert "no tiled job" in message


def test_the_examples_build_with_pkg_config(prefix):
    packages = next(prefix.rglob("pkgconfig"))
    for name, package in (("surface", "cota_core"), ("job", "cota")):
        flags = run("pkg-config", "--cflags", "--libs", package,
                    env={"PKG_CONFIG_PATH": str(packages)})
        run("cc", "-Wall", "-Werror", "-o", name, EXAMPLES / f"{name}.c", *flags.stdout.split())
    check_examples(Path.cwd(), packages.parent)


def test_the_examples_build_with_cmake(prefix):
    run("cmake", "-S", EXAMPLES, "-B", "examples", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "examples")
    check_examples(Path("examples").resolve(), "")


@pytest.mark.parametrize("name, headers", [("libcota.so.0", "*.h"),
                                           ("libcota_core.so.0", "cota_core.h")])
def test_a_library_exports_exactly_its_headers(prefix, name, headers):
    library = next(prefix.rglob(name))
    assert re.search(f"SONAME +{name}\n", run("objdump", "-p", library).stdout)
    text = "".join(path.read_text() for path in (prefix / "include").glob(headers))
    assert symbols(library, "--defined-only") == set(
        re.findall(r"^COTA_API [^(]*?(\w+)\(", text, re.MULTILINE))


def test_no_library_can_fork(prefix):
    for name in ("libcota.so.0", "libcota_core.so.0", "gdal_COTA.so"):
        used = symbols(next(prefix.rglob(name)), "--undefined-only")
        assert "malloc" in used
        assert not used & {"fork", "vfork", "_Fork", "clone", "posix_spawn", "system", "popen"}


def test_the_core_installs_and_runs_alone():
    run("cmake", "--install", BUILD, "--prefix", "alone", "--component", "core")
    assert [path.name for path in Path("alone/include").iterdir()] == ["cota_core.h"]
    packages = next(Path("alone").resolve().rglob("pkgconfig"))
    only_there = {"PKG_CONFIG_LIBDIR": str(packages), "LD_LIBRARY_PATH": str(packages.parent)}
    flags = run("pkg-config", "--cflags", "--libs", "cota_core", env=only_there).stdout.split()
    run("cc", "-Wall", "-Werror", "-o", "tin", EXAMPLES / "triangles.c", *flags)
    assert run(Path("tin").resolve(), env=only_there).stdout == (
        "4 triangles on 5 points cover 10000; heights 17.50, 32.50 and nan\n")
    loaded = run("ldd", "tin", env=only_there).stdout
    assert "libcota_core" in loaded and "gdal" not in loaded and "cairo" not in loaded
    run("cmake", "-S", EXAMPLES, "-B", "examples", f"-DCMAKE_PREFIX_PATH={Path.cwd()}/alone")
    run("cmake", "--build", "examples", "--target", "surface")
    assert "3 lines" in run(Path("examples/surface").resolve()).stdout


def test_the_manuals_come_from_the_option_table(prefix):
    assert r"\-clipdst" in (prefix / "share/man/man1/cota_contour.1").read_text()
    completion = prefix / "share/bash-completion/completions/cota"
    for typed, offered in [("cota ti", "tile tin"), ("cota tile m", "merge"),
                           ("cota grid -max_e", "-max_edge"),
                           ("cota_grid -a near", "nearest"), ("cota contour -tracer f", "follow")]:
        script = (f'source "$0"; COMP_WORDS=({typed}); COMP_CWORD={typed.count(" ")}; _cota; '
                  'echo "${COMPREPLY[*]}"')
        assert run("bash", "-c", script, completion).stdout.strip() == offered
    made = (BUILD / "gdal_plugin/package/commands.md").read_text()
    assert (ROOT / "docs/reference/commands.md").read_text() == made, "run `make docs`"


def test_the_debian_package_puts_the_plugin_where_gdal_looks():
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path.cwd())
    package = next(Path().glob("cota_*.deb"))
    depends = run("dpkg-deb", "-f", package, "Depends").stdout
    assert "libgdal" in depends
    assert ("liblaszip" in depends) == Path("/usr/include/laszip/laszip_api.h").exists()
    version = run("dpkg-deb", "-f", package, "Version").stdout.strip()
    assert run("cota", "--version").stdout.startswith(f"Cota {version},")
    run("dpkg-deb", "-x", package, "root")
    check_manual(Path("root/usr").resolve())
    check_python(Path("root/usr/lib/python3/dist-packages").resolve())
    plugins = Path("/usr/lib", run("cc", "-print-multiarch").stdout.strip(), "gdalplugins")
    assert str(plugins).encode() in Path(plugins.parent / "libgdal.so").read_bytes()
    check_main_job(Path("root/usr").resolve(), Path("root").resolve() / plugins.relative_to("/"))
