# One target for each directory, in the order of the pipeline. A target links only to those above
# it, and test/structure holds the includes to these links.
function(icm_library directory)
  cmake_path(GET directory FILENAME name)
  file(GLOB sources CONFIGURE_DEPENDS ${directory}/*.cpp)
  add_library(icm_${name} STATIC ${sources})
  target_link_libraries(icm_${name} PUBLIC icm_settings ${ARGN})
  target_precompile_headers(icm_${name} REUSE_FROM icm_headers)
endfunction()

# Parsing these is most of the time that a file takes to compile.
file(CONFIGURE OUTPUT empty.cpp CONTENT "")
add_library(icm_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
target_link_libraries(icm_headers PRIVATE icm_settings fmt::fmt absl::flat_hash_map)
target_precompile_headers(icm_headers PRIVATE ${ICM_COMMON_HEADERS})

icm_library(support fmt::fmt absl::cleanup absl::flat_hash_map absl::flat_hash_set
            absl::inlined_vector absl::node_hash_map absl::strings Threads::Threads)
icm_library(support/dfa icm_support)
icm_library(support/number icm_support ${GMP_LIBRARY})
target_include_directories(icm_number SYSTEM PUBLIC ${GMP_INCLUDE_DIR})
icm_library(ranks icm_support absl::function_ref ${CMAKE_DL_LIBS})
target_compile_definitions(icm_ranks PRIVATE ICM_PLUGIN_DIR="${ICM_PLUGIN_DIR}")
icm_library(ir icm_support absl::function_ref)
icm_library(process icm_ir)

# From a file to a network.
icm_library(syntax icm_process PRIVATE icm_grammar)
icm_library(format icm_syntax)
icm_library(sema icm_syntax)
icm_library(lower icm_sema)
icm_library(import icm_ir icm_dfa)
icm_library(promela icm_process absl::function_ref)
icm_library(promela/reader icm_promela icm_syntax PRIVATE icm_grammar)
icm_library(promela/lowering icm_promela)
icm_library(unfold icm_process)
icm_library(frontend icm_lower icm_unfold icm_import icm_reader icm_lowering PRIVATE CLI11::CLI11)

# From a network to a flat machine.
icm_library(product icm_ir)
icm_library(ideal icm_unfold icm_product)
icm_library(verify icm_frontend icm_ideal icm_number absl::function_ref)
icm_library(passes icm_product icm_process)
icm_library(emit icm_passes PRIVATE nlohmann_json::nlohmann_json)

# From a machine to a verdict.
icm_library(methods/order icm_ir)
icm_library(methods/engine icm_process ${CMAKE_DL_LIBS})
icm_library(methods/abstraction icm_order)
icm_library(methods/insertion icm_abstraction absl::int128)
icm_library(methods/insertion/fold icm_insertion icm_engine absl::function_ref)
icm_library(methods/lossy icm_order)
icm_library(methods/regular icm_order icm_dfa)
icm_library(methods/counting icm_order)
icm_library(methods/explicit icm_order icm_engine icm_passes icm_unfold)
icm_library(methods/explicit/search icm_explicit icm_ranks absl::int128)
icm_library(methods/liveness icm_abstraction icm_lossy)
icm_library(methods/induction icm_order icm_ideal icm_dfa icm_number)
icm_library(decide icm_fold icm_liveness icm_regular icm_counting icm_search icm_induction)

# From a verdict to its evidence.
icm_library(evidence/trace icm_induction icm_liveness absl::function_ref)
icm_library(evidence/simulate icm_decide icm_trace PRIVATE nlohmann_json::nlohmann_json)
icm_library(evidence/certify icm_decide icm_trace icm_verify)
icm_library(evidence/vacuity icm_decide icm_trace icm_sema)
icm_library(evidence/report icm_decide icm_trace icm_emit PRIVATE nlohmann_json::nlohmann_json)

# What users call.
icm_library(lsp icm_frontend icm_format PRIVATE nlohmann_json::nlohmann_json)
icm_library(library icm_frontend icm_certify icm_vacuity icm_report)
icm_library(driver icm_library icm_lsp icm_simulate)

# The unit tests link these objects. With libicm.so they would hold icm and ANTLR twice.
file(GLOB api_sources CONFIGURE_DEPENDS api/*.cpp)
add_library(icm_api_objects OBJECT ${api_sources})
target_link_libraries(icm_api_objects PUBLIC icm_library)
target_precompile_headers(icm_api_objects REUSE_FROM icm_headers)

add_library(icm_api SHARED)
add_library(icm::icm ALIAS icm_api)
target_link_libraries(icm_api PRIVATE icm_api_objects)
target_link_options(icm_api PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)
target_compile_features(icm_api INTERFACE cxx_std_17)
set_target_properties(icm_api PROPERTIES OUTPUT_NAME icm EXPORT_NAME icm VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
configure_file(api/icm.h ${PROJECT_BINARY_DIR}/include/icm/icm.h COPYONLY)
target_include_directories(icm_api INTERFACE $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)
add_dependencies(icm_api icm-jit)
install(TARGETS icm_api EXPORT icm LIBRARY DESTINATION lib INCLUDES DESTINATION include)
install(FILES api/icm.h DESTINATION include/icm)

# The report's page is compiled in, as raw strings.
foreach(part page.html style.css lines.js chart.js stepper.js)
  set(path ${CMAKE_CURRENT_SOURCE_DIR}/evidence/report/page/${part})
  file(READ ${path} text)
  file(CONFIGURE OUTPUT embedded/${part}.inc CONTENT [[R"embedded(@text@)embedded"]] @ONLY)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
endforeach()
target_include_directories(icm_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded)

# The JIT is a plugin, and the only code that sees LLVM.
file(GLOB jit_sources CONFIGURE_DEPENDS jit/*.cpp)
add_library(icm-jit MODULE ${jit_sources})
target_include_directories(icm-jit SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
# Only the parts that it uses, which load faster and take less memory than all of libLLVM.
llvm_map_components_to_libnames(llvm_parts orcjit nativecodegen)
target_link_libraries(icm-jit PRIVATE icm_process ${llvm_parts})
target_link_options(icm-jit PRIVATE LINKER:--gc-sections LINKER:--exclude-libs,ALL
                    LINKER:--as-needed)
if(ICM_SANITIZE) # LLVM's headers would poison memory that its libraries then use.
  target_compile_options(icm-jit PRIVATE -fno-sanitize=address,vptr)
endif()
set_target_properties(icm-jit PROPERTIES
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${ICM_PLUGIN_DIR})
install(TARGETS icm-jit DESTINATION ${ICM_PLUGIN_DIR})
target_compile_definitions(icm_engine PRIVATE
                           ICM_JIT_PLUGIN="${ICM_PLUGIN_DIR}/$<TARGET_FILE_NAME:icm-jit>")

# So is MPI, with a plugin for each implementation that is found.
find_package(PkgConfig QUIET)
function(icm_mpi_plugin name module)
  if(ICM_MPI AND PKG_CONFIG_FOUND)
    pkg_check_modules(ICM_${name} QUIET ${module})
  endif()
  if(NOT ICM_MPI OR NOT ICM_${name}_FOUND)
    return()
  endif()
  add_library(icm-${name} MODULE mpi/mpi_transport.cpp)
  target_compile_definitions(icm-${name} PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_include_directories(icm-${name} SYSTEM PRIVATE ${ICM_${name}_INCLUDE_DIRS})
  target_link_libraries(icm-${name} PRIVATE icm_settings ${ICM_${name}_LINK_LIBRARIES})
  target_link_options(icm-${name} PRIVATE LINKER:--as-needed)
  set_target_properties(icm-${name} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${ICM_PLUGIN_DIR})
  install(TARGETS icm-${name} DESTINATION ${ICM_PLUGIN_DIR} COMPONENT ${name})
endfunction()
icm_mpi_plugin(openmpi ompi-c)
icm_mpi_plugin(mpich mpich)
