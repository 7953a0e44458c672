# The program that converts STEP and IGES, if there is Open CASCADE and a C++ compiler.
#
# Open CASCADE's own CMake package is not used: Debian's fails unless every module is installed.

option(SUNDER_OCCT "Read STEP and IGES if Open CASCADE is found" ON)

# Sets occt_version and occt_libraries for the headers in OCCT_INCLUDE_DIR. Only libraries of the same
# version that are installed with those headers are taken, since a cluster often has several versions.
function(find_occt_libraries)
  file(STRINGS ${OCCT_INCLUDE_DIR}/Standard_Version.hxx version REGEX "^#define OCC_VERSION_COMPLETE")
  string(REGEX MATCH "[0-9]+\\.[0-9]+" version "${version}")
  set(occt_version ${version} PARENT_SCOPE)

  set(toolkits TKXCAF TKLCAF TKCDF TKXSBase TKShHealing TKMesh TKBO TKPrim TKTopAlgo TKGeomAlgo TKBRep
               TKGeomBase TKG3d TKG2d TKMath TKernel)
  if(version VERSION_LESS 7.8)
    list(PREPEND toolkits TKXDESTEP TKSTEP TKSTEPBase TKIGES)
  else()
    list(PREPEND toolkits TKDESTEP TKDEIGES)
  endif()

  # The headers are in PREFIX/include/opencascade, or in PREFIX/inc of Open CASCADE's own layout.
  get_filename_component(above ${OCCT_INCLUDE_DIR} DIRECTORY)
  get_filename_component(two_above ${above} DIRECTORY)
  foreach(toolkit ${toolkits})
    find_library(OCCT_${toolkit} ${toolkit} NO_CACHE NO_DEFAULT_PATH PATHS ${above} ${two_above}
                 PATH_SUFFIXES lib/${CMAKE_LIBRARY_ARCHITECTURE} lib64 lib lin64/gcc/lib lin64/clang/lib)
    get_filename_component(file "${OCCT_${toolkit}}" REALPATH)
    if(file MATCHES "\\.so\\.([0-9]+\\.[0-9]+)" AND NOT CMAKE_MATCH_1 VERSION_EQUAL version)
      set(OCCT_${toolkit} ${toolkit}-NOTFOUND)
    endif()
    list(APPEND libraries ${OCCT_${toolkit}})
  endforeach()
  set(occt_libraries ${libraries} PARENT_SCOPE)
endfunction()

set(has_occt 0)
if(SUNDER_OCCT)
  find_path(OCCT_INCLUDE_DIR STEPCAFControl_Reader.hxx HINTS ENV CASROOT
            PATH_SUFFIXES opencascade include/opencascade inc)
  if(OCCT_INCLUDE_DIR)
    find_occt_libraries()
    include(CheckLanguage)
    check_language(CXX)
  endif()
  if(NOT OCCT_INCLUDE_DIR)
    set(occt_lack "Open CASCADE's headers were not found")
  elseif(NOT CMAKE_CXX_COMPILER)
    set(occt_lack "there is no C++ compiler")
  elseif(occt_version VERSION_LESS 7.6)
    set(occt_lack "the Open CASCADE in ${OCCT_INCLUDE_DIR} is version ${occt_version}")
  elseif(occt_libraries MATCHES "(TK[A-Za-z0-9]+)-NOTFOUND")
    set(occt_lack "Open CASCADE ${occt_version} in ${OCCT_INCLUDE_DIR} lacks its library ${CMAKE_MATCH_1}")
  else()
    set(has_occt 1)
    message(STATUS "Found Open CASCADE ${occt_version}: ${OCCT_INCLUDE_DIR}")
  endif()
  if(NOT has_occt)
    message(WARNING "STEP and IGES will not be read: ${occt_lack}. They need Open CASCADE 7.6 or later "
                    "(Debian and Ubuntu: libocct-data-exchange-dev; Fedora and RHEL: "
                    "opencascade-devel), which $CASROOT may point to. "
                    "-DSUNDER_OCCT=OFF ends this warning.")
  endif()
endif()

set(libexec ${CMAKE_INSTALL_LIBEXECDIR}/sunder)
file(RELATIVE_PATH libexec_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/sunder)
file(RELATIVE_PATH libexec_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/sunder)
set_property(SOURCE io/converter.c PROPERTY COMPILE_DEFINITIONS SUNDER_HAS_OCCT=${has_occt}
             SUNDER_LIBEXEC_FROM_BIN="${libexec_from_bin}" SUNDER_LIBEXEC_FROM_LIB="${libexec_from_lib}")
if(NOT has_occt)
  return()
endif()

enable_language(CXX)

# Its headers take longer to compile than our code, so each program is one unit. The time at run time
# is Open CASCADE's too, and the sanitizers could see nothing in it.
function(occt_program name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${name} ${sources})
  set_target_properties(${name} PROPERTIES CXX_STANDARD 17 CXX_EXTENSIONS OFF
                                           UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_include_directories(${name} SYSTEM PRIVATE ${OCCT_INCLUDE_DIR})
  target_compile_options(${name} PRIVATE ${ARGN} -ffp-contract=off -Wall -Wextra -Wshadow
                                         $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>
                                         $<$<BOOL:${SUNDER_WERROR}>:-Werror>)
  target_link_libraries(${name} PRIVATE ${occt_libraries})
  # An Open CASCADE from a newer compiler brings its own C++ library, which is found at run time.
  target_link_options(${name} PRIVATE LINKER:--as-needed LINKER:--allow-shlib-undefined)
endfunction()

occt_program(sunder-convert io/occt -O1)
install(TARGETS sunder-convert DESTINATION ${libexec})
