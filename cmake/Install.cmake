# The layout is fixed and relocatable: the program finds its libraries and data relative to itself.
include(CMakePackageConfigHelpers)

# The shared libraries and loadable modules that are defined in or below a folder.
function(cairn_shared_targets folder result)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  get_directory_property(children DIRECTORY ${folder} SUBDIRECTORIES)
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    if(type MATCHES "^(SHARED|MODULE)_LIBRARY$")
      list(APPEND ${result} ${target})
    endif()
  endforeach()
  foreach(child IN LISTS children)
    cairn_shared_targets(${child} ${result})
  endforeach()
  return(PROPAGATE ${result})
endfunction()

# This file is included before the tests and examples, so their libraries are left out.
cairn_shared_targets(${PROJECT_SOURCE_DIR} libraries)
set_target_properties(${libraries} PROPERTIES INSTALL_RPATH "$ORIGIN")
set_target_properties(cairn PROPERTIES INSTALL_RPATH "$ORIGIN/../lib/cairn")
list(REMOVE_ITEM libraries cairn_schemas)
install(TARGETS cairn ${libraries} RUNTIME DESTINATION bin LIBRARY DESTINATION lib/cairn)

install(DIRECTORY pipelines DESTINATION share/cairn)
install(DIRECTORY fleet DESTINATION share/cairn USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
file(CREATE_LINK ../share/cairn/fleet/cairn-fleet ${PROJECT_BINARY_DIR}/cairn-fleet-link SYMBOLIC)
install(FILES ${PROJECT_BINARY_DIR}/cairn-fleet-link DESTINATION bin RENAME cairn-fleet)
install(DIRECTORY schemas DESTINATION share/cairn FILES_MATCHING PATTERN "*.proto")
install(FILES cli/completion.bash DESTINATION share/bash-completion/completions RENAME cairn)
install(FILES README.md CONTRIBUTING.md DESTINATION share/doc/cairn)
install(DIRECTORY docs examples DESTINATION share/doc/cairn PATTERN build EXCLUDE)
foreach(folder pipelines schemas) # The manual links to them as in the source tree.
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/doc_links)
  file(CREATE_LINK ../../cairn/${folder} ${PROJECT_BINARY_DIR}/doc_links/${folder} SYMBOLIC)
  install(FILES ${PROJECT_BINARY_DIR}/doc_links/${folder} DESTINATION share/doc/cairn)
endforeach()

# What a node's author needs, and no more: whatever is installed must keep working in later releases.
add_library(cairn_plugin INTERFACE)
add_library(Cairn::plugin ALIAS cairn_plugin)
target_compile_features(cairn_plugin INTERFACE cxx_std_20)
target_link_libraries(cairn_plugin INTERFACE cairn_schemas)
target_include_directories(cairn_plugin INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                                                  $<INSTALL_INTERFACE:include/cairn>)
set_target_properties(cairn_plugin PROPERTIES EXPORT_NAME plugin)
set_target_properties(cairn_schemas PROPERTIES EXPORT_NAME schemas)
install(TARGETS cairn_plugin cairn_schemas EXPORT CairnTargets LIBRARY DESTINATION lib/cairn)
install(FILES engine/errors.h engine/node.h engine/parameters.h engine/plugin.h
        DESTINATION include/cairn/engine)
install(DIRECTORY ${PROJECT_BINARY_DIR}/generated/schemas DESTINATION include/cairn
        FILES_MATCHING PATTERN "*.pb.h")

set(version_file ${CMAKE_FIND_PACKAGE_REDIRECTS_DIR}/CairnConfigVersion.cmake)
write_basic_package_version_file(${version_file} COMPATIBILITY AnyNewerVersion)
install(EXPORT CairnTargets NAMESPACE Cairn:: DESTINATION lib/cmake/Cairn)
install(FILES cmake/CairnConfig.cmake cmake/CairnPlugin.cmake ${version_file}
        DESTINATION lib/cmake/Cairn)

# Lets the examples call find_package(Cairn) inside this build as well.
file(WRITE ${CMAKE_FIND_PACKAGE_REDIRECTS_DIR}/CairnConfig.cmake
     "set(Cairn_PROTO_PATH \"${PROJECT_SOURCE_DIR}\")\n"
     "include(\"${PROJECT_SOURCE_DIR}/cmake/CairnPlugin.cmake\")\n")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME cairn)
set(CPACK_PACKAGE_CONTACT "Cairn maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Estimates a robot's trajectory and a map of lasting objects from stereo images\nand 2D boxes.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libzmq5) # Loaded on demand, so the line above misses it.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, cmake, g++, libprotobuf-dev, protobuf-compiler, snakemake")
include(CPack)
