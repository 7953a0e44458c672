# The program `sunder`, and the programs of bench/.

sunder_folder(driver sunder_jobs)
if(SUNDER_MPI)
  target_sources(sunder_driver PRIVATE driver/cluster/communicator.c)
  target_link_libraries(sunder_driver PUBLIC MPI::MPI_C)
else()
  target_sources(sunder_driver PRIVATE driver/cluster/communicator_without_mpi.c)
endif()

add_executable(sunder driver/main.c)
target_link_libraries(sunder PRIVATE sunder_driver sunder_gpu)
if(TARGET sunder-convert)
  add_dependencies(sunder sunder-convert)
endif()

# bench/run builds this peer, for the machine that it is on.
add_executable(peer_kd_tree EXCLUDE_FROM_ALL bench/peer_kd_tree.c)
target_compile_options(peer_kd_tree PRIVATE -march=native)
target_link_libraries(peer_kd_tree PRIVATE sunder_jobs sunder_gpu)

# bench/run measures with this the machine's peak rates, against which the solver's kernel is judged.
add_executable(peaks EXCLUDE_FROM_ALL bench/peaks.c)
target_compile_options(peaks PRIVATE $<$<STREQUAL:${CMAKE_SYSTEM_PROCESSOR},x86_64>:-mavx2>)
target_link_libraries(peaks PRIVATE sunder_flags)

add_executable(replay EXCLUDE_FROM_ALL bench/replay.c)
target_link_libraries(replay PRIVATE sunder_driver sunder_gpu)
