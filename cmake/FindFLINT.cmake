# Defines FLINT::FLINT: FLINT 3, or FLINT 2.9 with Arb, together with MPFR and GMP.
# Neither ships a CMake package, and their pkg-config files are missing or incomplete.
find_path(FLINT_INCLUDE_DIR flint/flint.h)
find_library(FLINT_LIBRARY flint)
find_library(MPFR_LIBRARY mpfr)
find_library(GMP_LIBRARY gmp)
set(flint_needs FLINT_INCLUDE_DIR FLINT_LIBRARY MPFR_LIBRARY GMP_LIBRARY)
set(FLINT_INCLUDE_DIRS ${FLINT_INCLUDE_DIR})
set(FLINT_LIBRARIES ${FLINT_LIBRARY} ${MPFR_LIBRARY} ${GMP_LIBRARY})

if(FLINT_INCLUDE_DIR AND NOT EXISTS "${FLINT_INCLUDE_DIR}/flint/arb.h")
  find_path(ARB_INCLUDE_DIR arb.h)
  find_library(ARB_LIBRARY NAMES flint-arb arb)
  list(APPEND flint_needs ARB_INCLUDE_DIR ARB_LIBRARY)
  list(APPEND FLINT_INCLUDE_DIRS ${ARB_INCLUDE_DIR})
  list(PREPEND FLINT_LIBRARIES ${ARB_LIBRARY})
endif()

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(FLINT REQUIRED_VARS ${flint_needs}
  REASON_FAILURE_MESSAGE "scripts/install-deps.sh or, without root, environment.yml installs it: see docs/install.md")

if(FLINT_FOUND AND NOT TARGET FLINT::FLINT)
  add_library(FLINT::FLINT INTERFACE IMPORTED)
  target_include_directories(FLINT::FLINT INTERFACE ${FLINT_INCLUDE_DIRS})
  target_link_libraries(FLINT::FLINT INTERFACE ${FLINT_LIBRARIES})
endif()
