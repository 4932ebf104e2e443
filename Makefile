# Each target installs the Debian packages that it lacks, then leaves the work to CMake.
BUILD ?= build
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
# The system's own Python is the one that has GDAL's, QGIS's and Dask's packages.
PYTHON ?= /usr/bin/python3
CMAKE_FLAGS ?=

COTA = $(BUILD)/bin/cota
# A new build folder uses Ninja where that is installed, since it keeps every core busy.
configure = if command -v ninja >/dev/null; then export CMAKE_GENERATOR=Ninja; fi; \
    cmake -S . -B $(BUILD) --log-level=WARNING $(CMAKE_FLAGS)
compile = cmake --build $(BUILD) -j $(JOBS)
MAKEFLAGS += --no-print-directory
# The tests already use every core, so OpenBLAS's own threads would only spin.
one_thread = OPENBLAS_NUM_THREADS=1
PRODUCT = cota cota_grid cota_contour gdal_COTA cota_python

DEMO_PLAN = -codes auto -i 0.25 -spot_heights -a_srs EPSG:25830+5782 -scale 400 -paper A3 \
    -sheet project=Roadworks -sheet client=Example -sheet number=S-101 sample_data/road.csv

.PHONY: all demo test bench docs deb clean

all:
	.ci/packages build
	$(configure)
	$(compile) --target $(PRODUCT) libcota libcota_core cota_qgis manuals

demo: all
	mkdir -p demo
	$(COTA) grid -overwrite -clipdst sample_data/site.shp sample_data/jacksboro.csv demo/dem.tif
	$(COTA) contour -overwrite -i 20 -labels -clipdst sample_data/site.shp \
	    sample_data/jacksboro.csv demo/contours.gpkg
	$(COTA) map -overwrite -i 20 -title Jacksboro -clipdst sample_data/site.shp \
	    sample_data/jacksboro.csv demo/map.png
	$(COTA) map -overwrite sample_data/site_survey.csv demo/site.png
	$(COTA) map -overwrite $(DEMO_PLAN) demo/plan.pdf
	$(COTA) map -overwrite -q $(DEMO_PLAN) demo/plan.dxf
	@echo "Wrote dem.tif, contours.gpkg, map.png and site.png in demo/."
	@echo "The finished sheet is demo/plan.pdf, and its CAD drawing is demo/plan.dxf."

test:
	.ci/packages build test
	$(configure)
	$(compile)
	$(one_thread) ctest --test-dir $(BUILD) -j $(JOBS) --output-on-failure
	$(one_thread) COTA_BUILD=$(BUILD) $(PYTHON) -m pytest -q -n $(JOBS) tests/e2e

# SUITES picks some of tests/bench/suite_*.py, as in: make bench SUITES="dem contour"
bench:
	.ci/packages build test bench
	$(configure)
	$(compile) --target $(PRODUCT)
	$(PYTHON) tests/bench/run.py $(BUILD) $(SUITES)

docs: all
	.ci/packages docs
	cp $(BUILD)/gdal_plugin/package/commands.md docs/reference/commands.md
	sh docs/images/methods.sh $(COTA)
	$(PYTHON) docs/examples.py --build $(BUILD) --pictures

deb: all
	cd $(BUILD) && cpack

clean:
	rm -rf $(BUILD) demo
