# Each test_*.c is a cmocka program, and each test_*.py a pytest file that drives the command.
set(SPINREF_TESTS AUTO CACHE STRING "Build the tests: ON, OFF, or AUTO for those whose tools are present")
if(NOT SPINREF_TESTS)
  return()
endif()

# Only `scripts/test.sh --all` runs these: what takes over 15 s of CPU, unless the quick set must have it.
set(slow_tests test_examples test_faults test_figures test_install test_install_python test_julia test_long_times)
# The longest of the others.
set(early_tests test_engines test_cluster test_compressed test_docs test_tolerance test_python)

# ctest starts the costly tests first, so that no core idles at the end.
function(describe_test name label environment)
  set_tests_properties(${name} PROPERTIES LABELS ${label} ENVIRONMENT "${environment}")
  if(name IN_LIST slow_tests)
    set_tests_properties(${name} PROPERTIES LABELS "${label};slow" COST 100)
  elseif(name IN_LIST early_tests)
    set_tests_properties(${name} PROPERTIES COST 50)
  endif()
endfunction()

macro(stop_without tool)
  if(NOT SPINREF_TESTS STREQUAL "AUTO")
    message(FATAL_ERROR "The tests need ${tool}: scripts/test.sh installs it")
  endif()
  message(STATUS "Leaving out the tests that need ${tool}: scripts/test.sh installs it")
  return()
endmacro()

pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(NOT CMOCKA_FOUND)
  stop_without(cmocka)
endif()

add_compile_options(${SPINREF_WARNINGS} -Wno-unused-parameter) # cmocka dictates one
file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources} $<TARGET_OBJECTS:spinref_objects>)
target_include_directories(test_support PUBLIC .)
target_compile_definitions(test_support PUBLIC TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC spinref_objects PkgConfig::CMOCKA)

file(GLOB programs CONFIGURE_DEPENDS test_*.c)
foreach(source ${programs})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
  add_test(NAME ${name} COMMAND ${name})
  set(label unit)
  if(name MATCHES "^test_(calibration|compressed|engines|large_graphs|whole_ring)$")
    set(label long)
  endif()
  describe_test(${name} ${label} OMP_WAIT_POLICY=passive)
endforeach()
target_link_options(test_calibration PRIVATE LINKER:--wrap=find_slip)

# The distribution's Python is the one that sees the distribution's packages. Conda.cmake puts an
# environment's first.
find_program(SPINREF_PYTHON python3 HINTS /usr/bin)
execute_process(COMMAND ${SPINREF_PYTHON} -c "import pytest" RESULT_VARIABLE lacks_pytest ERROR_QUIET)
if(lacks_pytest)
  stop_without(pytest)
endif()

add_subdirectory(${PROJECT_SOURCE_DIR}/python ${PROJECT_BINARY_DIR}/python)
set(environment SPINREF=$<TARGET_FILE:spinref> SPINREF_SANITIZE=$<BOOL:${SPINREF_SANITIZE}>
  SPINREF_ZIP=$<BOOL:${SPINREF_HAS_ZIP}> SPINREF_HDF5=$<BOOL:${SPINREF_HAS_HDF5}>
  SPINREF_NETCDF=$<BOOL:${SPINREF_HAS_NETCDF}> SPINREF_MATIO=$<BOOL:${SPINREF_HAS_MATIO}>
  SPINREF_MPI=$<BOOL:${SPINREF_MPI}> SPINREF_CONDA=$<BOOL:${SPINREF_CONDA_PREFIX}>
  CC=${CMAKE_C_COMPILER} OMP_WAIT_POLICY=passive
  PYTHONPATH=${PROJECT_BINARY_DIR}/python)
file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  set(label command)
  if(name MATCHES "^test_(install|docs|python|julia)")
    set(label ${CMAKE_MATCH_1})
  elseif(name MATCHES "^test_(causes|checks|compare|examples|figures|long_times|planted_bugs|verify)$")
    set(label long)
  endif()
  add_test(NAME ${name} COMMAND ${SPINREF_PYTHON} -B -m pytest -q -p no:cacheprovider ${script})
  describe_test(${name} ${label} "${environment}")
endforeach()

if(SPINREF_MPI)
  add_subdirectory(mpi)
endif()

option(SPINREF_FUZZ "Link the fuzz targets with libFuzzer; needs clang" OFF)
add_subdirectory(fuzz)
