# What every source file is compiled with.

set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)

add_library(sunder_flags INTERFACE)
target_include_directories(sunder_flags INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_definitions(sunder_flags INTERFACE _GNU_SOURCE SUNDER_VERSION="${PROJECT_VERSION}")

# The error bounds, and equal bits on every back end, need each operation rounded as it is written.
set(c_flags -fno-fast-math -ffp-contract=off -fno-math-errno
            -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla)
# Vectors are passed only to inline functions, so their calling convention does not matter.
list(APPEND c_flags -Wno-psabi)
# The same objects go into the program and into libsunder. Hidden symbols are called directly, so
# position-independent code costs nothing, and a section for each lets the linker drop unused ones.
list(APPEND c_flags -fPIC -fvisibility=hidden -ffunction-sections -fdata-sections)
target_compile_options(sunder_flags INTERFACE
                       "$<$<COMPILE_LANGUAGE:CUDA>:-Xcompiler=-fPIC,-fvisibility=hidden>")
if(SUNDER_ASSERTS)
  list(APPEND c_flags -UNDEBUG)
endif()
if(SUNDER_WERROR)
  list(APPEND c_flags -Werror)
endif()
if(SUNDER_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  # The instrumentation makes GCC warn of reads that cannot happen. Other builds keep the warning.
  list(APPEND c_flags ${sanitizers} -O1 -g1 -fno-omit-frame-pointer
              $<$<C_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
  target_link_options(sunder_flags INTERFACE ${sanitizers})
endif()
target_compile_options(sunder_flags INTERFACE "$<$<COMPILE_LANGUAGE:C>:${c_flags}>")
target_link_options(sunder_flags INTERFACE LINKER:--as-needed)
