# For test_cluster.py.
add_executable(large_exchange large_exchange.c ${PROJECT_SOURCE_DIR}/src/cli/all_to_all.c)
target_include_directories(large_exchange PRIVATE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(large_exchange PRIVATE SPINREF_MPI _GNU_SOURCE)
target_link_libraries(large_exchange PRIVATE MPI::MPI_C)

add_library(no_large_maps MODULE no_large_maps.c)
target_compile_definitions(no_large_maps PRIVATE _GNU_SOURCE)
