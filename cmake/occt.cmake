# The program that converts STEP and IGES, if there is Open CASCADE and a C++ compiler.
#
# Open CASCADE's own CMake package is not used: Debian's fails unless every module is installed.

option(SUNDER_OCCT "Read STEP and IGES if Open CASCADE is found" ON)
include(GNUInstallDirs)

set(occt_toolkits TKXDESTEP TKXCAF TKLCAF TKCDF TKSTEP TKSTEPBase TKIGES TKXSBase TKShHealing TKBO
                  TKPrim TKTopAlgo TKGeomAlgo TKBRep TKGeomBase TKG3d TKG2d TKMath TKernel)
set(has_occt 0)
if(SUNDER_OCCT)
  include(CheckLanguage)
  check_language(CXX)
  find_path(OCCT_INCLUDE_DIR STEPCAFControl_Reader.hxx HINTS ENV CASROOT
            PATH_SUFFIXES opencascade include/opencascade)
  set(occt_libraries "")
  foreach(toolkit ${occt_toolkits})
    find_library(OCCT_${toolkit} ${toolkit} HINTS ENV CASROOT PATH_SUFFIXES lib)
    list(APPEND occt_libraries ${OCCT_${toolkit}})
  endforeach()
  if(CMAKE_CXX_COMPILER AND OCCT_INCLUDE_DIR AND NOT occt_libraries MATCHES NOTFOUND)
    set(has_occt 1)
  else()
    message(WARNING "STEP and IGES will not be read. They need a C++ compiler and Open CASCADE 7.6 "
                    "(Debian and Ubuntu: libocct-data-exchange-dev). -DSUNDER_OCCT=OFF ends this warning.")
  endif()
endif()

set(libexec ${CMAKE_INSTALL_LIBEXECDIR}/sunder)
file(RELATIVE_PATH libexec_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/sunder)
set_property(SOURCE io/converter.c PROPERTY COMPILE_DEFINITIONS
             SUNDER_HAS_OCCT=${has_occt} SUNDER_LIBEXEC="${libexec_from_bin}")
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
  target_link_options(${name} PRIVATE LINKER:--as-needed)
endfunction()

occt_program(sunder-convert io/occt -O1)
cmake_language(DEFER CALL add_dependencies sunder sunder-convert)
install(TARGETS sunder-convert DESTINATION ${libexec})
