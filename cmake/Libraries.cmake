# spinref::spinref (shared) and spinref::static, made from spinref_objects. Both show public names alone.

# The libraries behind ours as plain linker flags, which serve pkg-config and CMake users alike.
set(private_link_flags)
foreach(path ${FLINT_LIBRARIES} ${JSONC_LINK_LIBRARIES} ${NETTLE_LINK_LIBRARIES} ${ZLIB_LINK_LIBRARIES}
    ${ICONV_LIBRARIES} ${OpenMP_C_LIBRARIES})
  get_filename_component(folder ${path} DIRECTORY)
  get_filename_component(name ${path} NAME_WE)
  if(NOT folder MATCHES "^((/usr)?/lib(64|/${CMAKE_LIBRARY_ARCHITECTURE})?)?$")
    list(APPEND private_link_flags -L${folder})
  endif()
  string(REGEX REPLACE "^lib" "" name ${name})
  list(APPEND private_link_flags -l${name})
endforeach()
list(APPEND private_link_flags -lm)
list(REMOVE_DUPLICATES private_link_flags)

# The compiler's OpenMP support adds names of its own that hidden visibility does not cover.
set(version_script ${PROJECT_SOURCE_DIR}/packaging/spinref.map)
add_library(spinref_shared SHARED $<TARGET_OBJECTS:spinref_objects>)
target_link_libraries(spinref_shared PRIVATE ${library_dependencies})
target_link_options(spinref_shared PRIVATE LINKER:--version-script=${version_script})
# A missing library shall fail the link, and not the loading. Clang leaves its sanitizers to the program.
if(NOT SPINREF_SANITIZE AND NOT CMAKE_C_FLAGS MATCHES "-fsanitize")
  target_link_options(spinref_shared PRIVATE LINKER:--no-undefined)
endif()
set_target_properties(spinref_shared PROPERTIES EXPORT_NAME spinref LINK_DEPENDS ${version_script}
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

# Visibility means nothing in an archive. So the objects are linked into one, whose inner names become local.
set(sealed_object ${PROJECT_BINARY_DIR}/spinref.o)
add_custom_command(OUTPUT ${sealed_object}
  COMMAND ${CMAKE_LINKER} -r -d -o ${sealed_object} $<TARGET_OBJECTS:spinref_objects>
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden --wildcard --keep-global-symbol=spinref_* ${sealed_object}
  DEPENDS spinref_objects $<TARGET_OBJECTS:spinref_objects>
  COMMAND_EXPAND_LISTS VERBATIM)
add_library(spinref_static STATIC ${sealed_object})
target_link_libraries(spinref_static INTERFACE
  "$<BUILD_INTERFACE:$<LINK_ONLY:${library_dependencies}>>" "$<INSTALL_INTERFACE:${private_link_flags}>")
set_target_properties(spinref_static PROPERTIES EXPORT_NAME static LINKER_LANGUAGE C)

foreach(library spinref_shared spinref_static)
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME spinref)
endforeach()
add_library(spinref::spinref ALIAS spinref_shared)
add_library(spinref::static ALIAS spinref_static)
