find_package(GTest REQUIRED)

# These stay one directory below the build tree, like the programs, to find the same files.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

file(GLOB sources CONFIGURE_DEPENDS unit/*.cpp random/*.cpp)
add_executable(icm-tests ${sources})
target_link_libraries(icm-tests PRIVATE icm_driver icm_api_objects GTest::gtest
                      nlohmann_json::nlohmann_json)
target_compile_definitions(icm-tests PRIVATE ICM_TEST_TOOLS="${CMAKE_CURRENT_SOURCE_DIR}/tools")
target_precompile_headers(icm-tests PRIVATE ${ICM_COMMON_HEADERS} <random> <gtest/gtest.h>)
set_target_properties(icm-tests PROPERTIES UNITY_BUILD_BATCH_SIZE 14) # Work for two cores.
add_dependencies(icm-tests icm-jit icm) # icm-verify may run icm.

add_executable(icm-fold-rates bench/fold_rates.cpp)
target_link_libraries(icm-fold-rates PRIVATE icm_driver)
add_dependencies(icm-fold-rates icm-jit)

if(ICM_SANITIZE MATCHES fuzzer) # tools/fuzz builds it.
  add_executable(icm-fuzz fuzz/targets.cpp fuzz/mutator.cpp)
  target_link_libraries(icm-fuzz PRIVATE icm_driver nlohmann_json::nlohmann_json)
  target_link_options(icm-fuzz PRIVATE -fsanitize=fuzzer)
endif()
