# Writes what `name --generate kind` prints to `path`, in the build tree and in the installation.
function(icm_generate name kind path)
  cmake_path(GET path PARENT_PATH directory)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${directory})
  add_custom_command(TARGET ${name} POST_BUILD
                     COMMAND ${name} --generate ${kind} > ${PROJECT_BINARY_DIR}/${path})
  install(FILES ${PROJECT_BINARY_DIR}/${path} DESTINATION ${directory})
endfunction()

function(icm_program name library)
  add_executable(${name} ${name}/main.cpp)
  target_link_libraries(${name} PRIVATE ${library})
  install(TARGETS ${name} DESTINATION bin)
  icm_generate(${name} man share/man/man1/${name}.1)
  icm_generate(${name} bash share/bash-completion/completions/${name})
  icm_generate(${name} zsh share/zsh/site-functions/_${name})
  icm_generate(${name} fish share/fish/vendor_completions.d/${name}.fish)
endfunction()

icm_program(icm icm_driver)
icm_program(icm-opt icm_driver)
icm_program(icm-verify icm_verify)
add_dependencies(icm icm-jit)

configure_file(icm-test/icm-test ${PROJECT_BINARY_DIR}/bin/icm-test COPYONLY)
configure_file(icm-test/lit.cfg.py ${PROJECT_BINARY_DIR}/share/icm/lit/lit.cfg.py COPYONLY)
install(PROGRAMS icm-test/icm-test DESTINATION bin)
install(FILES icm-test/lit.cfg.py DESTINATION share/icm/lit)
install(FILES icm-test/icm-test.1 DESTINATION share/man/man1)

add_subdirectory(package)
