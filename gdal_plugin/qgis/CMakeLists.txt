# The QGIS plugin: a zip for "Install from ZIP", and a folder where QGIS's own plugins are.
set(COTA_QGIS_PLUGIN_DIR ${CMAKE_INSTALL_DATADIR}/qgis/python/plugins
    CACHE STRING "Where the QGIS plugin is installed, under the prefix")

set(staged ${CMAKE_CURRENT_BINARY_DIR}/cota)
set(zip ${PROJECT_BINARY_DIR}/cota_qgis.zip)
file(GLOB files CONFIGURE_DEPENDS cota/*.py cota/*.svg)
file(GLOB_RECURSE pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/*.md)

# QGIS's plugin repository asks for these, and only whoever publishes the plugin knows them.
set(COTA_HOMEPAGE "" CACHE STRING "The address of the public repository, for the QGIS plugin")
set(COTA_EMAIL "" CACHE STRING "The publisher's e-mail address, for the QGIS plugin")
if(COTA_HOMEPAGE)
  set(tracker ${COTA_HOMEPAGE}/issues)
endif()
configure_file(metadata.txt.in metadata.txt @ONLY)
list(APPEND files ${CMAKE_CURRENT_BINARY_DIR}/metadata.txt ${PROJECT_SOURCE_DIR}/LICENSE)

add_custom_command(
  OUTPUT ${zip}
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${staged}
  COMMAND ${CMAKE_COMMAND} -E make_directory ${staged}
  COMMAND ${CMAKE_COMMAND} -E copy ${files} ${staged}
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${PROJECT_SOURCE_DIR}/docs ${staged}/docs
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${staged}/docs/__pycache__
  COMMAND ${CMAKE_COMMAND} -E tar cf ${zip} --format=zip cota
  DEPENDS ${files} ${pages}
  COMMENT "Packing the QGIS plugin"
  VERBATIM)
add_custom_target(cota_qgis ALL DEPENDS ${zip})

install(FILES ${files} DESTINATION ${COTA_QGIS_PLUGIN_DIR}/cota)
install(FILES ${zip} DESTINATION ${CMAKE_INSTALL_DATADIR}/cota)
