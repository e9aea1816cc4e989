foreach(grammar Icm Promela)
  set(own ${grammar}Lexer.cpp ${grammar}Lexer.h ${grammar}Parser.cpp ${grammar}Parser.h)
  add_custom_command(
    OUTPUT ${own}
    COMMAND ${ANTLR4} -Dlanguage=Cpp -no-listener -Werror -encoding UTF-8 -package icm
            -o ${CMAKE_CURRENT_BINARY_DIR} ${grammar}.g4
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
    DEPENDS ${grammar}.g4)
  list(APPEND generated ${own})
endforeach()

add_library(icm_grammar STATIC ${generated})
target_include_directories(icm_grammar SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR}
                           ${ANTLR4_INCLUDE_DIR})
# ANTLR 4.7 generates u8"" literals that it uses as plain strings.
target_compile_options(icm_grammar PRIVATE -fno-char8_t -w)
# Binding the shared library would be a large part of a small check. The static one cannot go into
# libicm.so, since it is not position-independent.
target_link_libraries(icm_grammar INTERFACE
  $<IF:$<STREQUAL:$<TARGET_PROPERTY:TYPE>,SHARED_LIBRARY>,antlr4_shared,antlr4_static>)
