# libFuzzer's program. It takes only the files above io/ that the parsers need, since the kernels take
# minutes to compile. They are an archive, so that the linker leaves out those that it does not use.

file(GLOB fuzzed_sources CONFIGURE_DEPENDS geometry/mesh/*.c jobs/*.c jobs/execution/*.c)
add_library(sunder_fuzzed STATIC EXCLUDE_FROM_ALL ${fuzzed_sources} driver/store/run_log.c
                                                  driver/store/piece_index.c)
target_link_libraries(sunder_fuzzed PUBLIC sunder_io sunder_partition GNU::MPFR)

add_executable(fuzz-parsers EXCLUDE_FROM_ALL tests/fuzz/parsers.c)
target_link_libraries(fuzz-parsers PRIVATE sunder_fuzzed)
target_link_options(fuzz-parsers PRIVATE -fsanitize=fuzzer)
if(SUNDER_FUZZ)
  target_compile_options(sunder_flags INTERFACE -fsanitize=fuzzer-no-link)
endif()
