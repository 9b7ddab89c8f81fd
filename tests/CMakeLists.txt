# Each test_*.c is a cmocka program, and each test_*.py a pytest file that drives the command.
pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
option(SPINREF_TESTS "Build the tests" OFF)
if(NOT SPINREF_TESTS)
  return()
elseif(NOT CMOCKA_FOUND)
  message(FATAL_ERROR "The tests need cmocka: scripts/test.sh installs it")
endif()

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
  set_tests_properties(${name} PROPERTIES LABELS unit ENVIRONMENT OMP_WAIT_POLICY=passive)
endforeach()

# The distribution's Python is the one that sees the distribution's packages.
find_program(SPINREF_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME ${name} COMMAND ${SPINREF_PYTHON} -B -m pytest -q -p no:cacheprovider ${script})
  set_tests_properties(${name} PROPERTIES LABELS command ENVIRONMENT
    "SPINREF=$<TARGET_FILE:spinref>;SPINREF_SANITIZE=$<BOOL:${SPINREF_SANITIZE}>;SPINREF_MPI=$<BOOL:${SPINREF_MPI}>;OMP_WAIT_POLICY=passive")
endforeach()
