# A user's project, which tests/test_install.py builds against an installed spinref.
cmake_minimum_required(VERSION 3.18)
project(outside C)
find_package(spinref 1.0 REQUIRED)
add_executable(with_shared main.c)
target_link_libraries(with_shared PRIVATE spinref::spinref)
add_executable(with_static main.c)
target_link_libraries(with_static PRIVATE spinref::static)
