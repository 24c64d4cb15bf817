# Gives the target Cairn::plugin and the function cairn_add_plugin.
include(CMakeFindDependencyMacro)
find_dependency(Protobuf)

cmake_path(SET Cairn_PROTO_PATH NORMALIZE "${CMAKE_CURRENT_LIST_DIR}/../../../share/cairn")
include("${CMAKE_CURRENT_LIST_DIR}/CairnTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/CairnPlugin.cmake")
