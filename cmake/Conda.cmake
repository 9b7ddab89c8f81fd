# The compiler of a conda environment brings its own C library, so the system's libraries do not fit it. An
# environment that is active but did not supply the compiler, such as `base`, is left alone.
string(FIND "${CMAKE_C_COMPILER}" "$ENV{CONDA_PREFIX}/bin/" position)
if(NOT "$ENV{CONDA_PREFIX}" STREQUAL "" AND position EQUAL 0)
  set(SPINREF_CONDA_PREFIX $ENV{CONDA_PREFIX} CACHE INTERNAL "Kept for a build after the environment is left")
endif()
if(SPINREF_CONDA_PREFIX)
  message(STATUS "Taking the libraries of ${SPINREF_CONDA_PREFIX}")
  list(APPEND CMAKE_PREFIX_PATH ${SPINREF_CONDA_PREFIX})
  set(CMAKE_FIND_USE_CMAKE_SYSTEM_PATH OFF)
  set(ENV{PKG_CONFIG_LIBDIR} ${SPINREF_CONDA_PREFIX}/lib/pkgconfig)
endif()
