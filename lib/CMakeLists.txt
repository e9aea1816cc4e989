# One target for each directory. A target links only to those above it.
function(icm_library name)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_library(icm_${name} STATIC ${sources})
  target_link_libraries(icm_${name} PUBLIC icm_settings ${ARGN})
endfunction()

icm_library(support fmt::fmt absl::cleanup absl::flat_hash_map absl::flat_hash_set
            absl::inlined_vector absl::node_hash_map absl::strings Threads::Threads)
icm_library(regular icm_support)
icm_library(ir icm_support)
icm_library(syntax icm_ir PRIVATE icm_grammar)
icm_library(sema icm_syntax)
icm_library(lower icm_sema)
icm_library(import icm_ir icm_regular)
icm_library(product icm_ir)
icm_library(frontend icm_lower icm_import PRIVATE CLI11::CLI11)
icm_library(verify icm_frontend icm_product absl::function_ref)
icm_library(passes icm_product)
icm_library(emit icm_passes PRIVATE nlohmann_json::nlohmann_json)
icm_library(explore icm_passes icm_regular)
icm_library(engine icm_ir ${CMAKE_DL_LIBS})
icm_library(fold icm_explore icm_engine absl::function_ref)
icm_library(packed icm_explore icm_engine)
icm_library(decide icm_fold icm_packed)
icm_library(analyse icm_decide absl::int128)
icm_library(trace icm_lower icm_product absl::function_ref)
icm_library(simulate icm_decide icm_trace PRIVATE nlohmann_json::nlohmann_json)
icm_library(certify icm_decide icm_trace icm_verify)
icm_library(vacuity icm_decide icm_trace)
icm_library(evidence icm_decide icm_trace icm_emit PRIVATE nlohmann_json::nlohmann_json)
icm_library(driver icm_frontend icm_analyse icm_simulate icm_certify icm_vacuity icm_evidence)
target_compile_definitions(icm_frontend PRIVATE ICM_VERSION="${PROJECT_VERSION}"
                           ICM_STDLIB_DIR="${ICM_STDLIB_DIR}")

# The report's page is compiled in, as raw strings.
foreach(part page.html style.css chart.js stepper.js)
  set(path ${CMAKE_CURRENT_SOURCE_DIR}/evidence/report/${part})
  file(READ ${path} text)
  file(CONFIGURE OUTPUT embedded/${part}.inc CONTENT [[R"embedded(@text@)embedded"]] @ONLY)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
endforeach()
target_include_directories(icm_evidence PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded)

# The JIT is a plugin, and the only code that sees LLVM.
file(GLOB jit_sources CONFIGURE_DEPENDS jit/*.cpp)
add_library(icm-jit MODULE ${jit_sources})
target_include_directories(icm-jit SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
# Only the parts that it uses, which load faster and take less memory than all of libLLVM.
llvm_map_components_to_libnames(llvm_parts orcjit nativecodegen)
target_link_libraries(icm-jit PRIVATE icm_settings ${llvm_parts})
target_link_options(icm-jit PRIVATE LINKER:--gc-sections LINKER:--exclude-libs,ALL
                    LINKER:--as-needed)
if(ICM_SANITIZE) # LLVM's headers would poison memory that its libraries then use.
  target_compile_options(icm-jit PRIVATE -fno-sanitize=address,vptr)
endif()
set_target_properties(icm-jit PROPERTIES CXX_VISIBILITY_PRESET hidden
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${ICM_PLUGIN_DIR})
install(TARGETS icm-jit DESTINATION ${ICM_PLUGIN_DIR})
target_compile_definitions(icm_engine PRIVATE
                           ICM_JIT_PLUGIN="${ICM_PLUGIN_DIR}/$<TARGET_FILE_NAME:icm-jit>")
