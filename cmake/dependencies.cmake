# Finds every library, and names all that are missing at once.

find_package(PkgConfig)
find_package(Threads REQUIRED)
# This finds a serial HDF5 if there is one, unless HDF5_PREFER_PARALLEL is set.
find_package(HDF5 1.10.2 COMPONENTS C)
if((SUNDER_PROGRAM AND SUNDER_MPI) OR HDF5_IS_PARALLEL)
  find_package(MPI COMPONENTS C)
endif()
find_package(ZLIB)
include(cmake/gnu_library.cmake)
find_gnu_library(GMP 6.1 __GNU_MP_VERSION __GNU_MP_VERSION_MINOR)
find_gnu_library(MPFR 3.1 MPFR_VERSION_MAJOR MPFR_VERSION_MINOR)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(XXHASH IMPORTED_TARGET libxxhash>=0.8)
  pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
endif()

set(missing "")
macro(sunder_require found what debian fedora)
  if(NOT ${found})
    string(APPEND missing "  ${what} (Debian and Ubuntu: ${debian}; Fedora and RHEL: ${fedora})\n")
  endif()
endmacro()
sunder_require(PKG_CONFIG_FOUND pkgconf pkg-config pkgconf-pkg-config)
sunder_require(HDF5_FOUND "HDF5 1.10.2 or later" libhdf5-dev hdf5-devel)
sunder_require(ZLIB_FOUND zlib zlib1g-dev zlib-devel)
sunder_require(GMP_FOUND "${GMP_WANTED}" libgmp-dev gmp-devel)
sunder_require(MPFR_FOUND "${MPFR_WANTED}" libmpfr-dev mpfr-devel)
sunder_require(XXHASH_FOUND "xxHash 0.8 or later" libxxhash-dev xxhash-devel)
if(HDF5_IS_PARALLEL)
  sunder_require(MPI_C_FOUND "The MPI of this parallel HDF5, or else a serial HDF5" libhdf5-dev hdf5-devel)
elseif(SUNDER_PROGRAM AND SUNDER_MPI)
  sunder_require(MPI_C_FOUND "Open MPI or MPICH, or else -DSUNDER_MPI=OFF for a program of one rank"
                 libopenmpi-dev openmpi-devel)
endif()
if(missing)
  message(FATAL_ERROR "Sunder needs these packages or modules:\n${missing}"
                      "scripts/install-dependencies installs them where it can.")
endif()

add_library(sunder_hdf5 INTERFACE)
target_include_directories(sunder_hdf5 SYSTEM INTERFACE ${HDF5_INCLUDE_DIRS})
set(hdf5_needs ${HDF5_C_LIBRARIES} Threads::Threads ${CMAKE_DL_LIBS})
list(POP_FRONT hdf5_needs shared_hdf5)

# Sunder writes through HDF5's serial interface, but the headers of a parallel HDF5 include mpi.h,
# and its library calls MPI.
if(HDF5_IS_PARALLEL)
  list(APPEND hdf5_needs MPI::MPI_C)
  if(NOT HDF5_PREFER_PARALLEL)
    message(WARNING "Only a parallel HDF5 was found, so libsunder will load MPI, though it never starts "
                    "it. To avoid that, install a serial HDF5 (Debian and Ubuntu: libhdf5-dev; Fedora "
                    "and RHEL: hdf5-devel) or set HDF5_ROOT. -DHDF5_PREFER_PARALLEL=ON ends this warning.")
  endif()
endif()

# A shared HDF5 brings its S3 driver, and with it curl and thirty more libraries, whose loading takes
# longer than most systems take to solve. From the archive beside it the linker takes only what is used.
# This sets hdf5_for_KIND to the archive if it links with the given options, else to the shared library.
function(choose_hdf5 kind)
  string(REGEX REPLACE "\\.so.*$" ".a" archive "${shared_hdf5}")
  set(hdf5_for_${kind} ${shared_hdf5} PARENT_SCOPE)
  if(NOT SUNDER_STATIC_HDF5 OR NOT EXISTS "${archive}")
    return()
  endif()
  include(CheckCSourceCompiles)
  set(CMAKE_REQUIRED_FLAGS -fPIC)
  set(CMAKE_REQUIRED_INCLUDES ${HDF5_INCLUDE_DIRS})
  set(CMAKE_REQUIRED_LIBRARIES ${archive} ${hdf5_needs})
  set(CMAKE_REQUIRED_LINK_OPTIONS ${ARGN})
  check_c_source_compiles("#include <hdf5.h>
                           int main(void) { return H5Fopen(\"\", 0, 0) < 0; }" STATIC_HDF5_IN_${kind})
  if(STATIC_HDF5_IN_${kind})
    set(hdf5_for_${kind} ${archive} PARENT_SCOPE)
  endif()
endfunction()
choose_hdf5(PROGRAM)
choose_hdf5(LIBRARY -shared LINKER:-z,text LINKER:--no-undefined)
target_link_libraries(sunder_hdf5 INTERFACE
  $<IF:$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>,${hdf5_for_PROGRAM},${hdf5_for_LIBRARY}> ${hdf5_needs})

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
