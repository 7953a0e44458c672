# The Python package: python/sunder with the extension module _core, which has libsunder linked in.
#
# pip installs it through pyproject.toml. Any other build leaves it in python/ of the build folder.

# An interpreter that was not built with the sanitizers cannot load a module that was.
if(NOT SUNDER_PYTHON OR SUNDER_SANITIZE OR SUNDER_FUZZ)
  return()
endif()
find_package(Python 3.11 COMPONENTS Interpreter Development.Module)
if(NOT Python_FOUND AND SKBUILD)
  message(FATAL_ERROR "Sunder needs the headers of Python 3.11 or later "
                      "(Debian and Ubuntu: python3-dev; Fedora and RHEL: python3-devel)")
elseif(NOT Python_FOUND)
  return()
endif()

add_library(sunder_python_objects OBJECT python/core.c)
target_link_libraries(sunder_python_objects PRIVATE sunder_flags Python::Module)
file(GLOB python_files CONFIGURE_DEPENDS python/sunder/*.py python/sunder/*.pyi python/sunder/py.typed)

# An importable package in FOLDER/sunder. The other arguments are what its module is linked with.
function(sunder_python_package name folder)
  set(exports ${PROJECT_SOURCE_DIR}/python/core.map)
  add_library(${name} MODULE $<TARGET_OBJECTS:sunder_python_objects> $<TARGET_OBJECTS:sunder_api>)
  target_link_libraries(${name} PRIVATE ${ARGN})
  target_link_options(${name} PRIVATE LINKER:--version-script=${exports} LINKER:--gc-sections)
  set_target_properties(${name} PROPERTIES PREFIX "" OUTPUT_NAME _core SUFFIX .abi3.so
                        LIBRARY_OUTPUT_DIRECTORY ${folder}/sunder LINK_DEPENDS ${exports})
  set(linked ${python_files})
  if(TARGET sunder-convert)
    add_dependencies(${name} sunder-convert)
    list(APPEND linked ${PROJECT_BINARY_DIR}/sunder-convert)
  endif()
  file(MAKE_DIRECTORY ${folder}/sunder)
  foreach(file ${linked})
    cmake_path(GET file FILENAME file_name)
    file(CREATE_LINK ${file} ${folder}/sunder/${file_name} SYMBOLIC)
  endforeach()
endfunction()

sunder_python_package(sunder_python ${PROJECT_BINARY_DIR}/python sunder_jobs sunder_gpu)
if(SKBUILD)
  install(TARGETS sunder_python DESTINATION sunder COMPONENT python)
  if(TARGET sunder-convert)
    install(TARGETS sunder-convert DESTINATION sunder COMPONENT python)
  endif()
endif()
