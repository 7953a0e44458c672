# Unit tests need cmocka, and the command-line tests a Python with pytest, h5py and SciPy. Without
# them the program still builds, and a test fails to say what is missing.

set(skip_status 77)

# Tests that use the shared libraries find them in the build tree.
list(APPEND CMAKE_INSTALL_RPATH ${PROJECT_BINARY_DIR} ${CMAKE_CURRENT_BINARY_DIR})

function(missing_tool name package)
  add_test(NAME ${name} COMMAND sh -c "echo 'These tests need ${package}.'; false")
endfunction()

if(TARGET sunder_cuda_host)
  file(GLOB standin_sources CONFIGURE_DEPENDS standin/*.c)
  add_library(standin STATIC ${standin_sources} $<TARGET_OBJECTS:sunder_cuda_host>)
  target_link_libraries(standin PUBLIC sunder_cuda_host)
  sunder_shared_library(sunder_library_standin $<TARGET_OBJECTS:sunder_cuda_host> sunder_jobs standin)
  set_target_properties(sunder_library_standin PROPERTIES OUTPUT_NAME sunder-standin)
endif()

# libsunder without other projects' code, so that its imports are exactly what our own objects need.
set(own_archives "")
foreach(folder jobs geometry io partition node core)
  list(APPEND own_archives $<TARGET_FILE:sunder_${folder}>)
endforeach()
sunder_shared_library(sunder-own-objects -Wl,--start-group ${own_archives} -Wl,--end-group)
add_dependencies(sunder-own-objects sunder_jobs)
if(TARGET sunder_cuda_host)
  target_sources(sunder-own-objects PRIVATE $<TARGET_OBJECTS:sunder_cuda_host>)
endif()

# The first python3 on the PATH is often not the one that the system's packages are for.
foreach(candidate python3 /usr/bin/python3)
  execute_process(COMMAND ${candidate} -c "import h5py, pytest, scipy"
                  RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
  if(NOT failed)
    set(python ${candidate})
    break()
  endif()
endforeach()
set(pytest ${python} -B -m pytest -q -p no:cacheprovider)

if(python)
  add_test(NAME library.symbols COMMAND ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/library/test_symbols.py)
  set_property(TEST library.symbols PROPERTY ENVIRONMENT SUNDER_LIBRARY=$<TARGET_FILE:sunder_library>
               SUNDER_OWN_OBJECTS=$<TARGET_FILE:sunder-own-objects>
               SUNDER_HDF5_IS_PARALLEL=$<BOOL:${HDF5_IS_PARALLEL}>)
endif()

# tests/install builds and runs this example. Here it is compiled with the project's warnings.
add_library(offset-example OBJECT ${PROJECT_SOURCE_DIR}/examples/offset.c)
target_link_libraries(offset-example PRIVATE sunder_flags sunder_library)

function(api_test back_end device library)
  set(name api_${back_end}_test)
  add_executable(${name} library/api_test.c)
  target_link_libraries(${name} PRIVATE sunder_flags ${library} PkgConfig::CMOCKA Threads::Threads m)
  target_compile_definitions(${name} PRIVATE TESTED_DEVICE=${device})
  set_property(TARGET ${name} PROPERTY BUILD_WITH_INSTALL_RPATH OFF)
  add_test(NAME library.api_${back_end} COMMAND ${name})
endfunction()

if(CMOCKA_FOUND)
  api_test(cpu SUNDER_DEVICE_CPU sunder_library)
  if(TARGET standin)
    api_test(standin SUNDER_DEVICE_CUDA sunder_library_standin)
  endif()
endif()

# The other tests use the driver.
if(NOT SUNDER_PROGRAM)
  return()
endif()

if(TARGET standin)
  add_executable(sunder-standin ${PROJECT_SOURCE_DIR}/driver/main.c)
  target_link_libraries(sunder-standin PRIVATE sunder_driver standin)
endif()

# The driver with a job that fails on demand. bench/run uses it too.
add_executable(sunder-trial ${PROJECT_SOURCE_DIR}/driver/main.c trial/job.c)
target_link_libraries(sunder-trial PRIVATE sunder_driver sunder_gpu)

add_executable(brep-dump cad/dump.c)
target_link_libraries(brep-dump PRIVATE sunder_io)
set(cad_options --brep-dump=$<TARGET_FILE:brep-dump>)
if(TARGET sunder-convert)
  occt_program(cad-tool cad -O0)
  list(APPEND cad_options --cad-tool=$<TARGET_FILE:cad-tool>)
endif()

function(unit_test name source)
  add_executable(${name}_test unit/${source}_test.c)
  target_link_libraries(${name}_test PRIVATE ${ARGN} PkgConfig::CMOCKA)
  add_test(NAME unit.${name} COMMAND ${name}_test)
  set_tests_properties(unit.${name} PROPERTIES SKIP_RETURN_CODE ${skip_status})
endfunction()

function(device_test source back_end device runtime)
  set(name ${source}_${back_end})
  unit_test(${name} ${source} sunder_jobs sunder_node ${runtime})
  target_compile_definitions(${name}_test PRIVATE TESTED_DEVICE=${device} SKIP_STATUS=${skip_status})
endfunction()

if(CMOCKA_FOUND)
  foreach(name cores journal mesh_close mesh_file mesh_sink model number phc result schedule table threads host)
    unit_test(${name} ${name} sunder_driver sunder_gpu)
  endforeach()
  unit_test(spline spline sunder_geometry sunder_gpu)
  device_test(device cpu DEVICE_CPU sunder_gpu)
  device_test(distance cpu DEVICE_CPU sunder_gpu)
  device_test(minkowski cpu DEVICE_CPU sunder_gpu)
  unit_test(solver solver sunder_jobs sunder_node sunder_gpu)
  unit_test(swept swept sunder_geometry sunder_gpu)
  if(TARGET standin)
    unit_test(standin standin standin)
    device_test(device standin DEVICE_CUDA standin)
    device_test(minkowski standin DEVICE_CUDA standin)
    device_test(device gpu DEVICE_CUDA sunder_gpu)
  endif()
else()
  missing_tool(unit "cmocka (libcmocka-dev)")
endif()

if(NOT python)
  missing_tool(cli "pytest, h5py and SciPy (python3-pytest, python3-h5py, python3-scipy)")
  return()
endif()

add_test(NAME includes COMMAND ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/test_includes.py)
set_tests_properties(includes PROPERTIES ENVIRONMENT
                     "COMPILE_C='${CMAKE_C_COMPILER}' '-I${GMP_INCLUDE_DIR}' '-I${MPFR_INCLUDE_DIR}'")
if(ptxas_log)
  add_test(NAME registers COMMAND ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/test_registers.py)
  set_tests_properties(registers PROPERTIES SKIP_RETURN_CODE ${skip_status}
                                            ENVIRONMENT PTXAS_LOG=${ptxas_log})
endif()

# The Python package of this build tree, beside the program and a C program that calls libsunder.
function(python_tests name folder)
  foreach(file ${ARGN})
    string(REGEX REPLACE ".*test_(.*)\\.py" "${name}.\\1" test ${file})
    add_test(NAME ${test} COMMAND ${pytest} ${file} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
    set_tests_properties(${test} PROPERTIES ENVIRONMENT
                         "SUNDER_PROGRAM=$<TARGET_FILE:sunder>;SUNDER_CALL=$<TARGET_FILE:call-library>")
    set_property(TEST ${test} APPEND PROPERTY ENVIRONMENT SUNDER_PACKAGE=${folder})
  endforeach()
endfunction()

add_executable(call-library python/call_library.c)
target_link_libraries(call-library PRIVATE sunder_flags sunder_library)
if(TARGET sunder_python)
  execute_process(COMMAND ${python} -c "import sys; sys.exit(sys.version_info < (3, 11))"
                  RESULT_VARIABLE is_too_old)
endif()
if(TARGET sunder_python AND NOT is_too_old)
  file(GLOB files CONFIGURE_DEPENDS python/test_*.py)
  python_tests(python ${PROJECT_BINARY_DIR}/python ${files})
  if(TARGET standin)
    sunder_python_package(sunder_python_standin ${CMAKE_CURRENT_BINARY_DIR}/python
                          $<TARGET_OBJECTS:sunder_cuda_host> sunder_jobs standin)
    python_tests(python_standin ${CMAKE_CURRENT_BINARY_DIR}/python python/test_same_bits.py)
  endif()
endif()

# The whole suite, on one device. On CUDA each result must also have the same bits as the CPU's.
function(cli_tests name program device)
  file(GLOB files CONFIGURE_DEPENDS cli/test_*.py)
  if(NOT name STREQUAL standin)
    list(FILTER files EXCLUDE REGEX test_gpu_)
  endif()
  if(NOT name STREQUAL cpu)
    list(FILTER files EXCLUDE REGEX "test_(resume|interruptions|input_guard|notices|cad_reader|cad_refusals|pictures|vtk|manual|stored|limits)")
  endif()
  if(name STREQUAL gpu)
    list(FILTER files EXCLUDE REGEX test_slurm)
  endif()
  if(SUNDER_MPI)
    list(FILTER files EXCLUDE REGEX test_without_mpi)
  else()
    list(FILTER files EXCLUDE REGEX "test_(slurm|ranks|minkowski_ranks|manual)")
  endif()
  foreach(file ${files})
    string(REGEX REPLACE ".*/test_(.*)\\.py" "${name}.\\1" test ${file})
    add_test(NAME ${test} COMMAND ${pytest} ${file} --sunder=$<TARGET_FILE:${program}>
                                  --trial=$<TARGET_FILE:sunder-trial> ${cad_options}
                                  --device=${device} --mpirun=$<$<BOOL:${SUNDER_MPI}>:${MPIEXEC_EXECUTABLE}>)
    set_tests_properties(${test} PROPERTIES SKIP_RETURN_CODE ${skip_status} TIMEOUT 3600)
    # CTest starts the costliest first, so that no long test runs alone at the end. It measures costs
    # itself, but a new build folder has none yet.
    if(test MATCHES "slurm|resume|interruptions|bad_cases|_properties|cad|clearance")
      set_tests_properties(${test} PROPERTIES COST 100)
    endif()
  endforeach()
endfunction()

cli_tests(cpu sunder cpu)
if(TARGET standin)
  cli_tests(standin sunder-standin cuda)
  cli_tests(gpu sunder cuda)
endif()
