# Finds GMP or MPFR by its header and its library, since releases before GMP 6.2 and MPFR 4.0 have
# no file for pkg-config.
#
# It looks under NAME_ROOT, CMAKE_PREFIX_PATH, and the folders that a module adds to CPATH and
# LIBRARY_PATH, then where pkg-config points, and then in the system's folders. It defines the target
# GNU::NAME and sets NAME_FOUND, or else describes in NAME_WANTED what is missing.

function(find_gnu_library name minimum major_macro minor_macro)
  string(TOLOWER ${name} file)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(PC_${name} QUIET ${file})
  endif()
  set(prefixes ${${name}_ROOT} $ENV{${name}_ROOT})
  find_path(${name}_INCLUDE_DIR ${file}.h PATHS ${prefixes} PATH_SUFFIXES include NO_DEFAULT_PATH)
  find_path(${name}_INCLUDE_DIR ${file}.h
            HINTS ENV CPATH ENV C_INCLUDE_PATH ${PC_${name}_INCLUDE_DIRS})
  set(wanted "${name} ${minimum} or later")
  set(${name}_WANTED ${wanted} PARENT_SCOPE)
  if(NOT ${name}_INCLUDE_DIR)
    return()
  endif()

  set(header ${${name}_INCLUDE_DIR}/${file}.h)
  # On Red Hat's systems gmp.h only includes a header such as gmp-x86_64.h, which has the version.
  file(GLOB variants ${${name}_INCLUDE_DIR}/${file}-*.h)
  set(lines "")
  foreach(candidate ${header} ${variants})
    file(STRINGS ${candidate} found REGEX "^#define +(${major_macro}|${minor_macro}) ")
    list(APPEND lines ${found})
  endforeach()
  if(lines MATCHES "${major_macro} +([0-9]+);#define +${minor_macro} +([0-9]+)")
    set(version ${CMAKE_MATCH_1}.${CMAKE_MATCH_2})
    if(version VERSION_LESS minimum)
      set(${name}_WANTED "${wanted}, but ${header} is ${version}" PARENT_SCOPE)
      # The next run of CMake looks again, since a later version may have been loaded by then.
      unset(${name}_INCLUDE_DIR CACHE)
      return()
    endif()
  endif()

  # The library must be of the same installation as the header.
  cmake_path(GET ${name}_INCLUDE_DIR PARENT_PATH prefix)
  find_library(${name}_LIBRARY ${file} PATHS ${prefix} PATH_SUFFIXES lib64 lib NO_DEFAULT_PATH)
  find_library(${name}_LIBRARY ${file} HINTS ENV LIBRARY_PATH ${PC_${name}_LIBRARY_DIRS})
  if(${name}_LIBRARY)
    add_library(GNU::${name} UNKNOWN IMPORTED)
    set_target_properties(GNU::${name} PROPERTIES IMPORTED_LOCATION ${${name}_LIBRARY}
                          INTERFACE_INCLUDE_DIRECTORIES ${${name}_INCLUDE_DIR})
    set(${name}_FOUND TRUE PARENT_SCOPE)
  endif()
endfunction()
