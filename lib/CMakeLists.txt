# One target for each directory. A target links only to those above it.
function(icm_library name)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_library(icm_${name} STATIC ${sources})
  target_link_libraries(icm_${name} PUBLIC icm_settings ${ARGN})
endfunction()

icm_library(support fmt::fmt absl::cleanup absl::flat_hash_map absl::flat_hash_set
            absl::inlined_vector absl::strings)
icm_library(ir icm_support)
icm_library(syntax icm_ir PRIVATE icm_grammar)
