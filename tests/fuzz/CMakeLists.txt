# Each fuzz_*.c is a libFuzzer target under -DSPINREF_FUZZ=ON. Otherwise it becomes a test that replays its
# seeds, among them every input that once found a fault.
file(GLOB targets CONFIGURE_DEPENDS fuzz_*.c)
if(SPINREF_FUZZ)
  target_compile_options(spinref_objects PRIVATE -fsanitize=fuzzer-no-link)
  # No target reaches the unrolled kernels, and instrumenting them takes many minutes.
  file(GLOB kernels ${PROJECT_SOURCE_DIR}/src/arith/*.c)
  set_property(SOURCE ${kernels} DIRECTORY ${PROJECT_SOURCE_DIR}
    APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=all -O0)
endif()
foreach(source ${targets})
  get_filename_component(name ${source} NAME_WE)
  string(REPLACE fuzz_ "" subject ${name})
  add_executable(${name} ${source} harness.c)
  target_link_libraries(${name} PRIVATE spinref_objects)
  if(SPINREF_FUZZ)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    target_sources(${name} PRIVATE replay.c)
  endif()
  file(GLOB seeds CONFIGURE_DEPENDS seeds/${subject}/*)
  add_test(NAME ${name} COMMAND ${name} ${seeds})
  set_tests_properties(${name} PROPERTIES LABELS unit)
endforeach()
