# Runs Print Assumptions on every statement of SOURCES, and fails unless each rests on nothing.
# Usage: cmake -DCOQC=coqc -DLIBRARY=compiled-folder -DSOURCES=a.v;b.v -P assumptions.cmake
set(statement "(Theorem|Corollary|Lemma|Example|Instance) ([A-Za-z0-9_']+)")
set(count 0)
foreach(source ${SOURCES})
  get_filename_component(module ${source} NAME_WE)
  string(APPEND imports "From Spinref Require ${module}.\n")
  file(READ ${source} text)
  string(REGEX REPLACE "\\(\\*([^*]|\\*+[^*)])*\\*+\\)" "" text "${text}")
  string(REGEX MATCHALL "${statement}" statements "${text}")
  foreach(found ${statements})
    string(REGEX REPLACE "${statement}" "Spinref.${module}.\\2" name "${found}")
    math(EXPR count "${count} + 1")
    string(APPEND mentions "  let statement_${count} := @${name} in\n")
    if(name MATCHES "\\.theorem_")
      string(APPEND queries "Print Assumptions ${name}.\n")
    endif()
  endforeach()
endforeach()

# Each query walks the standard library anew, so all but the main theorems share one.
file(WRITE Assumptions.v
  "${imports}${queries}Definition everything :=\n${mentions}  tt.\nPrint Assumptions everything.\n")
execute_process(COMMAND ${COQC} -q -noglob -Q ${LIBRARY} Spinref Assumptions.v
  OUTPUT_VARIABLE answers RESULT_VARIABLE failed)
set(closed "Closed under the global context\n")
if(failed OR count EQUAL 0 OR NOT answers MATCHES "^(${closed})+$")
  string(REPLACE "${closed}" "" answers "${answers}")
  message(FATAL_ERROR "Not all of ${count} statements are proved without assumptions:\n${answers}")
endif()
message(STATUS "${count} statements are proved without assumptions")
