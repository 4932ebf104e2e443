# libcota, the manuals, and all else that `cmake --install` and CPack add to the core's own package.

# It holds the core too, since programs that were linked with it alone call the core's functions.
add_public_library(cota $<TARGET_OBJECTS:cota_core> $<TARGET_OBJECTS:cota_commands>
                        $<TARGET_OBJECTS:cota_job>)
target_link_libraries(libcota PRIVATE cota_commands)
set_target_properties(libcota PROPERTIES EXPORT_NAME cota)

add_executable(cota_manual ../cli/manual.c)
target_link_libraries(cota_manual PRIVATE cota_commands)
set_target_properties(cota_manual PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

set(programs cota cota_grid cota_contour)
foreach(program ${programs})
  add_custom_command(OUTPUT ${program}.1 COMMAND cota_manual man ${program} ${program}.1
                     DEPENDS cota_manual)
  add_custom_command(OUTPUT ${program}.bash COMMAND cota_manual bash ${program}.bash
                     DEPENDS cota_manual)
  list(APPEND manuals ${program}.1 ${program}.bash)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${program}.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${program}.bash RENAME ${program}
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()
add_custom_command(OUTPUT commands.md COMMAND cota_manual markdown commands.md DEPENDS cota_manual)
add_custom_target(manuals ALL DEPENDS ${manuals} commands.md)

set(COTA_PLUGIN_DIR ${CMAKE_INSTALL_LIBDIR}/gdalplugins CACHE STRING
    "Where gdal_COTA is installed, from the prefix")
install(TARGETS ${programs})
install(TARGETS libcota EXPORT cota)
install(TARGETS gdal_COTA LIBRARY DESTINATION ${COTA_PLUGIN_DIR})
install(FILES ../include/cota.h TYPE INCLUDE)
install(FILES ../batch/cota_dask.py DESTINATION share/cota) # the program looks in ../share/cota
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/sample_data TYPE DOC
        PATTERN __pycache__ EXCLUDE PATTERN *.aux.xml EXCLUDE)
foreach(folder core/include gdal_plugin/include) # the manual links to the headers
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/${folder}/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/${folder})
endforeach()
install_pkg_config(cota)
install(EXPORT cota NAMESPACE cota:: FILE cota-targets.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/cota)

# Debian's GDAL looks in /usr/lib/ARCH/gdalplugins, whatever prefix this build was given.
install(CODE "
  set(wanted \"lib/${CMAKE_LIBRARY_ARCHITECTURE}/gdalplugins\")
  set(root \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}\")
  if(root MATCHES \"/_CPack_Packages/[^/]*/DEB/\" AND NOT wanted STREQUAL \"${COTA_PLUGIN_DIR}\")
    get_filename_component(above \"\${root}/\${wanted}\" DIRECTORY)
    file(MAKE_DIRECTORY \"\${above}\")
    file(RENAME \"\${root}/${COTA_PLUGIN_DIR}\" \"\${root}/\${wanted}\")
  endif()")
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/triggers "activate-noawait ldconfig\n")
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Cota authors")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gdal-bin, fonts-dejavu-core, python3-numpy")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libgdal-dev, python3-distributed, qgis")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_BINARY_DIR}/triggers)
include(CPack)
