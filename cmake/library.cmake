# libsunder: the functions of include/sunder.h, from api/, with all that they need of the folders below.

file(GLOB api_sources CONFIGURE_DEPENDS api/*.c)
add_library(sunder_api OBJECT ${api_sources})
target_link_libraries(sunder_api PRIVATE sunder_jobs)

# A shared library of the public functions. The other arguments are what it is linked with.
function(sunder_shared_library name)
  set(exports ${PROJECT_SOURCE_DIR}/packaging/libsunder.map)
  add_library(${name} SHARED $<TARGET_OBJECTS:sunder_api>)
  target_link_libraries(${name} PRIVATE ${ARGN})
  target_include_directories(${name} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  # --gc-sections drops the functions that only the program calls, such as those that print. With
  # nodelete, dlclose() cannot unmap code that a context's threads or an exit handler still need.
  target_link_options(${name} PRIVATE LINKER:--version-script=${exports} LINKER:--gc-sections
                                      LINKER:-z,nodelete)
  set_target_properties(${name} PROPERTIES LINK_DEPENDS ${exports})
endfunction()

sunder_shared_library(sunder_library sunder_jobs sunder_gpu)
set_target_properties(sunder_library PROPERTIES OUTPUT_NAME sunder EXPORT_NAME sunder
                                                VERSION ${PROJECT_VERSION} SOVERSION 0)
add_library(sunder::sunder ALIAS sunder_library)
if(TARGET sunder-convert)
  add_dependencies(sunder_library sunder-convert)
endif()
# Under the sanitizers, clang leaves their symbols for the program to define.
if(NOT SUNDER_SANITIZE)
  target_link_options(sunder_library PRIVATE LINKER:--no-undefined)
endif()
