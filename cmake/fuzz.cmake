# libFuzzer's program. It takes single files of the driver, since the kernels take minutes to compile.

add_executable(fuzz-parsers EXCLUDE_FROM_ALL tests/fuzz/parsers.c jobs/subtask.c jobs/input.c jobs/job.c jobs/parameter.c jobs/assignments.c driver/store/run_log.c
               jobs/execution/message.c jobs/execution/chunk.c driver/store/piece_index.c jobs/execution/stream.c)
target_link_libraries(fuzz-parsers PRIVATE sunder_io sunder_partition)
target_link_options(fuzz-parsers PRIVATE -fsanitize=fuzzer)
if(SUNDER_FUZZ)
  target_compile_options(sunder_flags INTERFACE -fsanitize=fuzzer-no-link)
endif()
