# The Python package. It is staged in BUILD/python/cota, and works with any Python 3.9 or later.
set(staged ${PROJECT_BINARY_DIR}/python/cota)
file(GLOB files CONFIGURE_DEPENDS *.py py.typed)
file(MAKE_DIRECTORY ${staged})
foreach(file ${files})
  configure_file(${file} ${staged}/ COPYONLY)
endforeach()

add_library(cota_python MODULE bridge.c)
target_link_libraries(cota_python PRIVATE cota_commands)
set_target_properties(cota_python PROPERTIES PREFIX "" OUTPUT_NAME cota-bridge SUFFIX .so
                                             LIBRARY_OUTPUT_DIRECTORY ${staged})
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  target_link_options(cota_python PRIVATE LINKER:--exclude-libs,ALL)
endif()

set(COTA_PYTHON_DIR "" CACHE STRING
    "Where the Python package is installed, from the prefix; empty: where Python looks")
find_program(COTA_PYTHON NAMES python3 python HINTS /usr/bin) # the one that looks in /usr/local

# The folder depends on the prefix, which `cmake --install` and CPack may still change.
configure_file(install.cmake.in install.cmake.in @ONLY)
file(GENERATE OUTPUT install.cmake INPUT ${CMAKE_CURRENT_BINARY_DIR}/install.cmake.in)
install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/install.cmake)
