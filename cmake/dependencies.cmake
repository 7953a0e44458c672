# Finds every library, and names all that are missing at once.

find_package(PkgConfig)
find_package(Threads REQUIRED)
find_package(MPI COMPONENTS C)
find_package(HDF5 1.10.2 COMPONENTS C)
find_package(ZLIB)
include(cmake/gnu_library.cmake)
find_gnu_library(GMP 6.1 __GNU_MP_VERSION __GNU_MP_VERSION_MINOR)
find_gnu_library(MPFR 3.1 MPFR_VERSION_MAJOR MPFR_VERSION_MINOR)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(XXHASH IMPORTED_TARGET libxxhash>=0.8)
  pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
endif()

set(missing "")
macro(sunder_require found package module)
  if(NOT ${found})
    string(APPEND missing "  ${module} (Debian and Ubuntu: ${package})\n")
  endif()
endmacro()
sunder_require(PKG_CONFIG_FOUND pkg-config pkgconf)
sunder_require(MPI_C_FOUND libopenmpi-dev "Open MPI or MPICH")
sunder_require(HDF5_FOUND libhdf5-dev "HDF5 1.10.2 or later")
sunder_require(ZLIB_FOUND zlib1g-dev zlib)
sunder_require(GMP_FOUND libgmp-dev "${GMP_WANTED}")
sunder_require(MPFR_FOUND libmpfr-dev "${MPFR_WANTED}")
sunder_require(XXHASH_FOUND libxxhash-dev "xxHash 0.8 or later")
if(missing)
  message(FATAL_ERROR "Sunder needs these packages or modules:\n${missing}"
                      "scripts/install-dependencies installs them where it can.")
endif()

add_library(sunder_hdf5 INTERFACE)

# Sunder writes through HDF5's serial interface, but the headers of a parallel HDF5 include mpi.h,
# and its library calls MPI.
if(HDF5_IS_PARALLEL)
  list(APPEND HDF5_C_LIBRARIES MPI::MPI_C)
endif()

# A shared HDF5 brings its S3 driver, and with it curl and thirty more libraries, whose loading takes
# longer than most systems take to solve. From the archive beside it the linker takes only what is used.
if(SUNDER_STATIC_HDF5)
  include(CheckCSourceCompiles)
  list(GET HDF5_C_LIBRARIES 0 shared_hdf5)
  string(REGEX REPLACE "\\.so.*$" ".a" static_hdf5 "${shared_hdf5}")
  set(CMAKE_REQUIRED_INCLUDES ${HDF5_INCLUDE_DIRS})
  set(CMAKE_REQUIRED_LIBRARIES ${HDF5_C_LIBRARIES} Threads::Threads ${CMAKE_DL_LIBS})
  list(REMOVE_AT CMAKE_REQUIRED_LIBRARIES 0)
  list(PREPEND CMAKE_REQUIRED_LIBRARIES ${static_hdf5})
  if(EXISTS "${static_hdf5}")
    check_c_source_compiles("#include <hdf5.h>
                             int main(void) { return H5Fopen(\"\", 0, 0) < 0; }" STATIC_HDF5_LINKS)
  endif()
  if(STATIC_HDF5_LINKS)
    set(HDF5_C_LIBRARIES ${CMAKE_REQUIRED_LIBRARIES})
  endif()
  unset(CMAKE_REQUIRED_INCLUDES)
  unset(CMAKE_REQUIRED_LIBRARIES)
endif()
target_include_directories(sunder_hdf5 SYSTEM INTERFACE ${HDF5_INCLUDE_DIRS})
target_link_libraries(sunder_hdf5 INTERFACE ${HDF5_C_LIBRARIES})

# A prefix that holds many packages, such as a conda environment or a Spack view, may hold GNU
# libiconv. Its iconv.h then hides that of the C library, and needs its own library.
set(iconv_folders ${HDF5_INCLUDE_DIRS} ${MPI_C_INCLUDE_DIRS} ${GMP_INCLUDE_DIR} ${ZLIB_INCLUDE_DIRS}
                  ${XXHASH_INCLUDE_DIRS})
list(TRANSFORM iconv_folders APPEND /..)
find_library(GNU_ICONV_LIBRARY iconv PATHS ${iconv_folders} PATH_SUFFIXES lib64 lib NO_DEFAULT_PATH)
add_library(sunder_iconv INTERFACE)
if(GNU_ICONV_LIBRARY)
  target_link_libraries(sunder_iconv INTERFACE ${GNU_ICONV_LIBRARY})
endif()

include(cmake/occt.cmake)
