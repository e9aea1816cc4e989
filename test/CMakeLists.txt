find_package(GTest REQUIRED)

# The binary stays one directory below the build tree, like the programs, to find the same files.
file(GLOB sources CONFIGURE_DEPENDS unit/*.cpp random/*.cpp)
add_executable(icm-tests ${sources})
target_link_libraries(icm-tests PRIVATE icm_driver GTest::gtest_main)
target_compile_definitions(icm-tests PRIVATE ICM_TEST_TOOLS="${CMAKE_CURRENT_SOURCE_DIR}/tools")
set_target_properties(icm-tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_dependencies(icm-tests icm-jit)
