find_package(PkgConfig REQUIRED)
pkg_check_modules(JSONC REQUIRED IMPORTED_TARGET GLOBAL json-c>=0.15)

file(GLOB job_sources CONFIGURE_DEPENDS options/*.c job/*.c)
add_library(cota_job STATIC ${job_sources})
target_include_directories(cota_job PUBLIC include)
target_link_libraries(cota_job PUBLIC cota_drivers PkgConfig::JSONC)

file(GLOB command_sources CONFIGURE_DEPENDS commands/*.c tile/*.c)
add_library(cota_commands STATIC ${command_sources})
target_link_libraries(cota_commands PUBLIC cota_job cota_map)

add_library(cota_cli STATIC cli/help.c cli/terminal.c)
target_link_libraries(cota_cli PUBLIC cota_commands)
foreach(program cota cota_grid cota_contour)
  add_executable(${program} cli/main.c)
  target_compile_definitions(${program} PRIVATE COTA_PROGRAM="${program}"
                                                COTA_DASK_SCRIPT="../share/cota/cota_dask.py")
  target_link_libraries(${program} PRIVATE cota_cli)
endforeach()

configure_file(batch/cota_dask.py ${PROJECT_BINARY_DIR}/share/cota/cota_dask.py COPYONLY)

add_subdirectory(driver)
add_subdirectory(python)
add_subdirectory(qgis)
add_subdirectory(package)
