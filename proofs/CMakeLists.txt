# The target `proofs` checks the theorems and some of the program's values. Nothing else needs Coq.
find_program(SPINREF_COQC coqc)
if(NOT SPINREF_COQC)
  add_custom_target(proofs
    COMMAND ${CMAKE_COMMAND} -E echo "The proofs need Coq: install it and run cmake again"
    COMMAND ${CMAKE_COMMAND} -E false)
else()
  set(library ${CMAKE_CURRENT_BINARY_DIR}/Spinref)
  file(MAKE_DIRECTORY ${library})

  # The names that Coq 8.20 prefers do not exist in 8.16.
  function(compile_coq source)
    get_filename_component(name ${source} NAME_WE)
    list(TRANSFORM ARGN REPLACE ".+" "${library}/\\0.vo" OUTPUT_VARIABLE required)
    add_custom_command(OUTPUT ${library}/${name}.vo
      COMMAND ${SPINREF_COQC} -q -noglob -w -deprecated -Q ${library} Spinref -o ${library}/${name}.vo ${source}
      DEPENDS ${source} ${required} COMMENT "Checking ${name}.v" VERBATIM)
    set(compiled ${compiled} ${library}/${name}.vo PARENT_SCOPE)
  endfunction()

  file(GLOB sources CONFIGURE_DEPENDS *.v base/*.v theory/*.v compute/*.v)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources})
  foreach(source ${sources})
    file(STRINGS ${source} imports REGEX "^From Spinref Require ")
    string(REGEX REPLACE "From Spinref Require (Import|Export)" "" imports "${imports}")
    string(REGEX MATCHALL "[A-Za-z]+" imports "${imports}")
    compile_coq(${source} ${imports})
  endforeach()

  set(script ${CMAKE_CURRENT_SOURCE_DIR}/assumptions.cmake)
  add_custom_command(OUTPUT no-assumptions
    COMMAND ${CMAKE_COMMAND} -DCOQC=${SPINREF_COQC} -DLIBRARY=${library} "-DSOURCES=${sources}" -P ${script}
    COMMAND ${CMAKE_COMMAND} -E touch no-assumptions
    DEPENDS ${compiled} ${script} COMMENT "Checking that the proofs assume nothing" VERBATIM)

  set(model_Sample --sample-bonds 1,-2,1,3 --sample-fields 1,0,-1,2 --ring --beta "log(3/2)" --m0 1/2 --tmax 4)
  set(model_Disorder --fields 1/2,-1/2 --beta "log(2)" --m0 1/3 --tmax 4)
  set(model_ZeroTemperature --fields 0:1/2,2:1/4,-2:1/4 --temperature 0 --m0 1/2 --tmax 4)
  foreach(model Sample Disorder ZeroTemperature)
    set(values ${CMAKE_CURRENT_BINARY_DIR}/ValuesOf${model}.v)
    add_custom_command(OUTPUT ${values} COMMAND spinref solve ${model_${model}} --exact -o ${values}
      DEPENDS spinref VERBATIM)
    compile_coq(${values} Check)
  endforeach()
  add_custom_target(proofs DEPENDS no-assumptions ${compiled})
endif()

# With SPINREF_TESTS=ON, a missing Coq is a failed test rather than one left out.
if(NOT SPINREF_TESTS OR (SPINREF_TESTS STREQUAL "AUTO" AND NOT SPINREF_COQC))
  return()
endif()
add_test(NAME proofs COMMAND ${CMAKE_COMMAND} --build ${CMAKE_BINARY_DIR} --target proofs)
set_tests_properties(proofs PROPERTIES LABELS "proofs;slow" COST 200 FIXTURES_SETUP compiled_proofs)

if(SPINREF_COQC AND SPINREF_PYTHON)
  execute_process(COMMAND ${SPINREF_PYTHON} -c "import pytest" RESULT_VARIABLE lacks_pytest ERROR_QUIET)
  if(NOT lacks_pytest)
    add_test(NAME test_proofs
      COMMAND ${SPINREF_PYTHON} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/test_proofs.py)
    set(environment SPINREF=$<TARGET_FILE:spinref> PYTHONPATH=${PROJECT_SOURCE_DIR}/tests
      COQC=${SPINREF_COQC} CMAKE=${CMAKE_COMMAND} SPINREF_COQ_LIBRARY=${library})
    set_tests_properties(test_proofs PROPERTIES LABELS "proofs;slow" COST 200 FIXTURES_REQUIRED compiled_proofs
      ENVIRONMENT "${environment}")
  endif()
endif()
