find_package(PkgConfig REQUIRED)
pkg_check_modules(GDAL REQUIRED IMPORTED_TARGET GLOBAL gdal>=3.6)
pkg_check_modules(PROJ REQUIRED IMPORTED_TARGET GLOBAL proj>=9.1)
pkg_check_modules(GEOS REQUIRED IMPORTED_TARGET GLOBAL geos>=3.10)
pkg_check_modules(EXPAT REQUIRED IMPORTED_TARGET GLOBAL expat)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET GLOBAL zlib)
pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET GLOBAL sqlite3)
pkg_check_modules(CAIRO REQUIRED IMPORTED_TARGET GLOBAL cairo)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
file(GLOB map_sources CONFIGURE_DEPENDS map/*.c scene/cairo_*.c scene/back_end.c)
list(REMOVE_ITEM sources ${map_sources})

add_library(cota_drivers STATIC ${sources})
target_link_libraries(cota_drivers PUBLIC cota_core PkgConfig::GDAL PkgConfig::GEOS
                                   PRIVATE PkgConfig::PROJ PkgConfig::EXPAT PkgConfig::ZLIB
                                           PkgConfig::SQLITE)

# LASzip unpacks LAZ files. Without it they are refused, with a message that says so.
option(COTA_LASZIP "Read LAZ files, where LASzip is installed" ON)
find_path(LASZIP_HEADERS laszip/laszip_api.h)
find_library(LASZIP_LIBRARY NAMES laszip laszip3)
if(COTA_LASZIP AND LASZIP_HEADERS AND LASZIP_LIBRARY)
  target_compile_definitions(cota_drivers PUBLIC COTA_HAVE_LASZIP)
  target_include_directories(cota_drivers SYSTEM PUBLIC ${LASZIP_HEADERS})
  target_link_libraries(cota_drivers PUBLIC ${LASZIP_LIBRARY})
else()
  message(STATUS "Building without LASzip, so LAZ files are not read")
endif()

# Apart from the rest, so that the GDAL plugin does not need Cairo.
add_library(cota_map STATIC ${map_sources})
target_link_libraries(cota_map PUBLIC cota_drivers PkgConfig::CAIRO)
