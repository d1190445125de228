include(CMakePackageConfigHelpers)

install(TARGETS morphogen)
install(TARGETS morphogen_library EXPORT morphogen INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/host/include/ TYPE INCLUDE)
if(TARGET morphogen_cuda)
  install(TARGETS morphogen_cuda LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/morphogen)
endif()

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/morphogen)
write_basic_package_version_file(morphogen-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT morphogen NAMESPACE morphogen:: FILE morphogen-config.cmake DESTINATION ${config_folder})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/morphogen-config-version.cmake DESTINATION ${config_folder})

add_custom_command(OUTPUT morphogen.1 morphogen.bash
  COMMAND morphogen_manual morphogen.1 morphogen.bash DEPENDS morphogen_manual)
add_custom_target(morphogen_manual_files ALL DEPENDS morphogen.1 morphogen.bash)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/morphogen.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/morphogen.bash
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME morphogen)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The morphogen project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Reaction-diffusion halftones, Turing patterns and colour growth")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Renders at any size, on the CPU or on CUDA, with the same pixels on both.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ffmpeg)
set(CPACK_STRIP_FILES ON)
set(CPACK_PROJECT_CONFIG_FILE ${CMAKE_CURRENT_SOURCE_DIR}/dependencies.cmake)
set(CPACK_MORPHOGEN_BUILD ${PROJECT_BINARY_DIR})
include(CPack)
