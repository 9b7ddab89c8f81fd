cmake_minimum_required(VERSION 3.18)
project(spinref VERSION 1.1.0 LANGUAGES C
  DESCRIPTION "Certified reference values for the parallel dynamics of disordered Ising chains")

option(SPINREF_ABI "Keep the types of the public functions, for scripts/check-abi.sh" OFF)
option(SPINREF_MPI "Share a job among the ranks of mpirun" OFF)
option(SPINREF_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(SPINREF_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)

include(cmake/Conda.cmake)
find_package(FLINT REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(PkgConfig REQUIRED)
pkg_check_modules(JSONC REQUIRED IMPORTED_TARGET json-c)
pkg_check_modules(NETTLE REQUIRED IMPORTED_TARGET nettle)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
include(cmake/Iconv.cmake)

if(SPINREF_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
    -O2 -g1 -UNDEBUG)
  add_link_options(-fsanitize=address,undefined)
endif()
set(SPINREF_WARNINGS -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes
  -Wformat=2 -Wvla -Wundef $<$<BOOL:${SPINREF_WERROR}>:-Werror>)
if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
  # GCC mistakes an fmpq for its numerator, which has the same address, and sees overflows that are not there.
  list(APPEND SPINREF_WARNINGS -Wno-stringop-overflow -Wno-stringop-overread)
else()
  # An enum is how C names an integer constant.
  list(APPEND SPINREF_WARNINGS -Wno-enum-float-conversion)
endif()

# The library's objects, with their internal symbols. Tests link these.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} src/*.c)
list(FILTER library_sources EXCLUDE REGEX "^src/cli/")
add_library(spinref_objects OBJECT ${library_sources})
target_include_directories(spinref_objects PUBLIC include src)
target_compile_definitions(spinref_objects PUBLIC _GNU_SOURCE PRIVATE SPINREF_VERSION="${PROJECT_VERSION}")
target_compile_options(spinref_objects PRIVATE ${SPINREF_WARNINGS} -fno-fast-math -ffp-contract=off)
set(library_dependencies FLINT::FLINT OpenMP::OpenMP_C PkgConfig::JSONC PkgConfig::NETTLE PkgConfig::ZLIB m
  ${ICONV_LIBRARIES} ${CMAKE_DL_LIBS})
target_link_libraries(spinref_objects PUBLIC ${library_dependencies})

include(cmake/OptionalLibraries.cmake)
optional_library(ZIP libzip zip.h src/io/read/npz.c ".npz files")
optional_library(HDF5 hdf5 hdf5.h "src/io/read/hdf5_file.c;src/io/read/hdf5_dataset.c" "HDF5 files")
optional_library(NETCDF netcdf netcdf.h src/io/read/netcdf_file.c "netCDF files")
optional_library(MATIO matio matio.h src/io/read/matlab_file.c "MAT files")

# Only these files may use wider instructions. src/arith/kernel.c calls them if the CPU allows.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(src/arith/fixed_avx2.c src/arith/residue_avx2.c src/arith/twofold_avx2.c
    PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(src/arith/fixed_ifma.c src/arith/residue_ifma.c
    PROPERTIES COMPILE_OPTIONS "-mavx512f;-mavx512ifma")
  set_source_files_properties(src/arith/twofold_avx512.c PROPERTIES COMPILE_OPTIONS "-mavx512f")
endif()

if(SPINREF_SANITIZE)
  # Instrumented at -O2, the unrolled kernels take twice as long to compile.
  set_property(SOURCE src/arith/fixed_avx2.c src/arith/fixed_ifma.c src/arith/fixed_scalar.c
    APPEND PROPERTY COMPILE_OPTIONS -O1)
endif()
if(SPINREF_ABI)
  # The other files keep their flags, so that a compiler cache has them.
  foreach(source ${library_sources})
    file(STRINGS ${source} public_functions REGEX "^([a-z].*[ *])?spinref_[a-z0-9_]+\\(")
    if(public_functions)
      set_property(SOURCE ${source} APPEND PROPERTY COMPILE_OPTIONS -O0 -g)
    endif()
  endforeach()
endif()

include(cmake/Libraries.cmake)

file(GLOB command_sources CONFIGURE_DEPENDS src/cli/*.c)
add_executable(spinref ${command_sources})
target_include_directories(spinref PRIVATE src)
target_compile_definitions(spinref PRIVATE _GNU_SOURCE)
target_compile_options(spinref PRIVATE ${SPINREF_WARNINGS})
target_link_libraries(spinref PRIVATE spinref_static FLINT::FLINT)
if(SPINREF_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
  target_compile_definitions(spinref PRIVATE SPINREF_MPI)
  target_link_libraries(spinref PRIVATE MPI::MPI_C)
endif()

# For scripts/bench/bench.py. Doubles get every instruction that the building CPU has.
add_executable(bench_doubles EXCLUDE_FROM_ALL scripts/bench/doubles.c)
target_compile_options(bench_doubles PRIVATE ${SPINREF_WARNINGS} -march=native -ffp-contract=fast)
target_link_libraries(bench_doubles PRIVATE spinref_objects)

include(cmake/Install.cmake)

enable_testing()
add_subdirectory(tests)
if(EXISTS ${PROJECT_SOURCE_DIR}/proofs/CMakeLists.txt)
  add_subdirectory(proofs)
endif()
