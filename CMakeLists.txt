cmake_minimum_required(VERSION 3.25)
project(icm VERSION 0.1.0 LANGUAGES C CXX) # LLVM's package probes the C compiler.

option(ICM_TESTS "Build the tests" OFF)
option(ICM_MPI "Build the plugins for the implementations of MPI that are found" ON)
option(ICM_WERROR "Treat warnings as errors" OFF)
set(ICM_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
set(ICM_SANITIZE_LEVEL 1 CACHE STRING "The level of optimisation under sanitizers")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# A folder compiles as one file, in half the time, so its private names must all differ.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()
# The same objects go into the programs and into libicm.so, which exports only its API.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
if(NOT CMAKE_BUILD_TYPE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
elseif(NOT CMAKE_BUILD_TYPE) # A project that fetches icm keeps its own choice.
  add_compile_options(-O3 -DNDEBUG)
endif()

find_package(absl REQUIRED)
find_package(antlr4-runtime REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
find_library(GMP_LIBRARY gmp REQUIRED)
find_path(GMP_INCLUDE_DIR gmpxx.h REQUIRED)
find_program(ANTLR4 antlr4 REQUIRED)
find_program(LLVM_CONFIG NAMES llvm-config-19 REQUIRED)
execute_process(COMMAND ${LLVM_CONFIG} --cmakedir OUTPUT_VARIABLE llvm_cmake_dir
                OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(LLVM 19.1 REQUIRED CONFIG HINTS ${llvm_cmake_dir})

# The build tree is laid out like an installation, so the programs find their files the same way
# in both: relative to bin/ or lib/.
set(ICM_STDLIB_DIR share/icm/stdlib)
set(ICM_PLUGIN_DIR lib/icm)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/icm)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/stdlib ${PROJECT_BINARY_DIR}/${ICM_STDLIB_DIR} SYMBOLIC)

# Settings for the project's own code, not for what ANTLR generates. Aggregates leave trailing
# members to their defaults on purpose.
add_library(icm_settings INTERFACE)
target_include_directories(icm_settings INTERFACE ${PROJECT_SOURCE_DIR}/lib)
target_compile_definitions(icm_settings INTERFACE ICM_VERSION="${PROJECT_VERSION}"
                           ICM_STDLIB_DIR="${ICM_STDLIB_DIR}")
target_compile_options(icm_settings INTERFACE -Wall -Wextra -Wpedantic
                       -Wno-missing-field-initializers $<$<BOOL:${ICM_WERROR}>:-Werror>)
# In a unity build, g++ takes each source file for a header.
target_compile_options(icm_settings INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # False alarms: on `"text" + string` (GCC bug 105329), and on moving an empty InlinedVector.
  target_compile_options(icm_settings INTERFACE -Wno-restrict -Wno-stringop-overflow
                         -Wno-array-bounds -Wno-maybe-uninitialized)
endif()

if(ICM_SANITIZE)
  add_compile_options(-fsanitize=${ICM_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer
                      -O${ICM_SANITIZE_LEVEL} -g1)
  add_compile_definitions(ICM_SANITIZED _GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${ICM_SANITIZE})
endif()

set(ICM_COMMON_HEADERS <algorithm> <array> <chrono> <deque> <filesystem> <functional> <map> <memory>
    <optional> <ostream> <ranges> <set> <span> <string> <variant> <vector>
    <absl/container/flat_hash_map.h> <absl/container/inlined_vector.h> <fmt/format.h>)

add_subdirectory(grammar)
add_subdirectory(lib)
add_subdirectory(tools)
if(ICM_TESTS)
  add_subdirectory(test)
endif()
