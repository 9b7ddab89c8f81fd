# What `cmake --install` and the Debian package hold. The installed tree can be moved as a whole.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(packaging ${PROJECT_SOURCE_DIR}/packaging)

set_target_properties(spinref spinref_shared PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS spinref)
install(TARGETS spinref_shared spinref_static EXPORT spinref INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/spinref TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/spinref)
install(EXPORT spinref NAMESPACE spinref:: FILE spinrefConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(spinrefConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/spinrefConfigVersion.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH pc_to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(JOIN private_link_flags " " pc_private_libraries)
configure_file(${packaging}/spinref.pc.in spinref.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/spinref.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(OUTPUT spinref.1
    COMMAND bash ${packaging}/manual.sh $<TARGET_FILE:spinref> ${PROJECT_VERSION} spinref.1
    DEPENDS spinref ${packaging}/manual.sh ${packaging}/manual.awk VERBATIM)
  add_custom_target(manual ALL DEPENDS spinref.1)
  install(FILES ${PROJECT_BINARY_DIR}/spinref.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()
install(FILES ${packaging}/spinref.bash RENAME spinref
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

file(GLOB manual_parts README.md LICENSE*)
install(FILES ${manual_parts} TYPE DOC)
file(GLOB manual_folders docs examples julia proofs)
install(DIRECTORY ${manual_folders} TYPE DOC USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE PATTERN .* EXCLUDE
  PATTERN Manifest.toml EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The spinref project" CACHE STRING "The maintainer named in the Debian package")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "A command and a C library that solve Ising chains with random bonds and fields\nin exact and arbitrary-precision arithmetic, to test floating-point solvers.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot, libopenblas0-pthread | libopenblas0")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libflint-dev, libjson-c-dev, nettle-dev, zlib1g-dev") # to link the static library
# Nothing links the optional libraries, so dpkg is asked which packages hold them.
foreach(library ${optional_libraries})
  get_filename_component(library ${library} REALPATH)
  execute_process(COMMAND dpkg-query --search ${library} OUTPUT_VARIABLE owner ERROR_QUIET)
  if(owner MATCHES "^[^:]+")
    string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", ${CMAKE_MATCH_0}")
  endif()
endforeach()
if(ARB_LIBRARY)
  string(APPEND CPACK_DEBIAN_PACKAGE_SUGGESTS ", libflint-arb-dev")
endif()
include(CPack)
