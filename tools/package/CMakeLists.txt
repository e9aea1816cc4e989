# What is installed besides the programs, the CMake package, and the Debian package.

install(DIRECTORY ${PROJECT_SOURCE_DIR}/stdlib/ DESTINATION ${ICM_STDLIB_DIR})
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION share/doc/icm)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION share/doc/icm)
install(FILES ${PROJECT_SOURCE_DIR}/grammar/Icm.g4 ${PROJECT_SOURCE_DIR}/grammar/Promela.g4
        DESTINATION share/doc/icm/grammar)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/tools/neovim DESTINATION share/icm)

# The library keeps its dependencies behind its one header, so its target is the whole package.
set(package lib/cmake/icm)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/${package}/icmConfigVersion.cmake
                                 COMPATIBILITY SameMajorVersion)
export(EXPORT icm NAMESPACE icm:: FILE ${PROJECT_BINARY_DIR}/${package}/icmConfig.cmake)
install(EXPORT icm NAMESPACE icm:: FILE icmConfig.cmake DESTINATION ${package})
install(FILES ${PROJECT_BINARY_DIR}/${package}/icmConfigVersion.cmake DESTINATION ${package})

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The icm project <icm@packages.invalid>" CACHE STRING
    "The maintainer of the Debian package")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "verifier for machines that talk over faulty FIFO channels")
set(CPACK_PACKAGE_DESCRIPTION
    "icm compiles protocols and counter machines to flat automata, and decides
whether they terminate and what they can reach, for unbounded channels that
insert messages, lose them or do neither. It comes with a language server, a
formatter, a test runner and a C++ library.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
get_target_property(abi icm_api SOVERSION)
file(CONFIGURE OUTPUT shlibs CONTENT "libicm ${abi} icm (>= ${PROJECT_VERSION})\n")
file(CONFIGURE OUTPUT triggers CONTENT "activate-noawait ldconfig\n")
set(CPACK_DEBIAN_UNSPECIFIED_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_BINARY_DIR}/shlibs
    ${CMAKE_CURRENT_BINARY_DIR}/triggers)
# For Promela, and for icm-test.
set(CPACK_DEBIAN_UNSPECIFIED_PACKAGE_DEPENDS "cpp, python3, llvm-19-tools")
set(CPACK_DEBIAN_UNSPECIFIED_PACKAGE_RECOMMENDS graphviz) # For --emit svg.
set(CPACK_DEBIAN_UNSPECIFIED_PACKAGE_SUGGESTS "spin, icm-openmpi | icm-mpich")
# Each plugin for MPI is a package of its own, so that icm depends on neither.
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_UNSPECIFIED_PACKAGE_NAME icm)
set(CPACK_DEBIAN_OPENMPI_PACKAGE_DEPENDS "icm (= ${PROJECT_VERSION}), openmpi-bin")
set(CPACK_DEBIAN_OPENMPI_DESCRIPTION "The plugin for icm check --mpi, on Open MPI.")
set(CPACK_DEBIAN_MPICH_PACKAGE_DEPENDS "icm (= ${PROJECT_VERSION}), mpich")
set(CPACK_DEBIAN_MPICH_DESCRIPTION "The plugin for icm check --mpi, on MPICH.")
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_SOURCE_DIR}/debian_layout.cmake)
include(CPack)
