# Sets ICONV_LIBRARIES to what the iconv.h in use needs: nothing for the C library's, and libiconv for GNU's.
# CMake's FindIconv answers "built in" if the C library has the functions, though GNU's header renames them.
include(CheckCSourceCompiles)
include(CMakePushCheckState)
set(iconv_program "#include <iconv.h>\nint main(void) { return iconv_close(iconv_open(\"UTF-8\", \"UTF-16\")); }")

cmake_push_check_state(RESET)
# The header may lie beside that of another library.
set(CMAKE_REQUIRED_INCLUDES ${FLINT_INCLUDE_DIRS} ${JSONC_INCLUDE_DIRS} ${NETTLE_INCLUDE_DIRS} ${ZLIB_INCLUDE_DIRS})
check_c_source_compiles("${iconv_program}" ICONV_LINKS_ALONE)
set(ICONV_LIBRARIES)
if(NOT ICONV_LINKS_ALONE)
  list(TRANSFORM CMAKE_REQUIRED_INCLUDES APPEND /../lib OUTPUT_VARIABLE beside_headers)
  find_library(ICONV_LIBRARY iconv HINTS ${beside_headers})
  if(ICONV_LIBRARY)
    set(CMAKE_REQUIRED_LIBRARIES ${ICONV_LIBRARY})
    check_c_source_compiles("${iconv_program}" ICONV_LINKS_WITH_LIBRARY)
  endif()
  if(NOT ICONV_LINKS_WITH_LIBRARY)
    message(FATAL_ERROR "iconv.h needs a libiconv that was not found: name it with -DICONV_LIBRARY=FILE")
  endif()
  set(ICONV_LIBRARIES ${ICONV_LIBRARY})
endif()
cmake_pop_check_state()
