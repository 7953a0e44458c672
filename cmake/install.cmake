# What `cmake --install` puts where, and CPack's Debian package and source archive.

install(TARGETS sunder_library EXPORT sunder)
install(FILES include/sunder.h TYPE INCLUDE)

set(pc_folder ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
file(RELATIVE_PATH include_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(packaging/sunder.pc.in sunder.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/sunder.pc DESTINATION ${pc_folder})

# The library's dependencies are all private, so the file of exported targets is the whole package.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/sunder)
write_basic_package_version_file(sunderConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT sunder NAMESPACE sunder:: FILE sunderConfig.cmake DESTINATION ${package_folder})
install(FILES ${PROJECT_BINARY_DIR}/sunderConfigVersion.cmake DESTINATION ${package_folder})

set(module_folder ${CMAKE_INSTALL_DATADIR}/modulefiles/sunder)
set(full_module_folder ${CMAKE_INSTALL_FULL_DATADIR}/modulefiles/sunder)
file(RELATIVE_PATH bin_from_module ${full_module_folder} ${CMAKE_INSTALL_FULL_BINDIR})
file(RELATIVE_PATH lib_from_module ${full_module_folder} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH man_from_module ${full_module_folder} ${CMAKE_INSTALL_FULL_MANDIR})
configure_file(packaging/modulefile.in modulefile @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/modulefile DESTINATION ${module_folder} RENAME ${PROJECT_VERSION})

if(SUNDER_PROGRAM)
  add_custom_command(OUTPUT sunder.1 COMMAND sunder --manual > sunder.1 DEPENDS sunder)
  add_custom_target(manual_page ALL DEPENDS sunder.1)
  install(TARGETS sunder)
  install(FILES ${PROJECT_BINARY_DIR}/sunder.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES packaging/sunder.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
          RENAME sunder)
endif()
install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples slurm TYPE DOC USE_SOURCE_PERMISSIONS)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Sunder developers" CACHE STRING "The maintainer that the package names")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
if(SUNDER_PROGRAM AND SUNDER_MPI)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS openmpi-bin)
endif()
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Solves polynomial systems, intersects NURBS surfaces, measures clearance between CAD solids,\n\
and builds Minkowski sums and swept volumes, on one core or on the ranks of an MPI job.\n\
It has the program, and the C library with its header.")

set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_PACKAGE_FILE_NAME sunder-${PROJECT_VERSION})
string(REGEX REPLACE "[][+.*()^$?|]" "\\\\\\0" source_pattern ${PROJECT_SOURCE_DIR})
set(CPACK_SOURCE_IGNORE_FILES "^${source_pattern}/(build[^/]*/|\\.git(/|$)|[^/]*\\.(h5|journal)$)"
                              "/(__pycache__|\\.[a-z]+_cache)/")
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
