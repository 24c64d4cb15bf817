add_executable(cairn
  check.cpp
  completion.cpp
  eval.cpp
  graph.cpp
  inspect.cpp
  keys.cpp
  main.cpp
  map.cpp
  map_merge.cpp
  nodes.cpp
  pipeline_flags.cpp
  profile.cpp
  progress_bar.cpp
  report.cpp
  run.cpp
  run_pipeline.cpp
  run_record.cpp
  series.cpp
  series_folder.cpp
  series_report.cpp
  simulate.cpp
  stop_signal.cpp
  taps.cpp
)
cairn_configure_target(cairn)
target_compile_definitions(cairn PRIVATE CAIRN_VERSION="${PROJECT_VERSION}")
target_link_libraries(cairn PRIVATE
  mimalloc # First, so that it replaces malloc. See main.cpp.
  cairn_evaluation
  cairn_inspection
  cairn_long_term_map
  cairn_nodes
  cairn_report
  cairn_simulation
  cairn_transport
  CLI11::CLI11
  nlohmann_json::nlohmann_json
  spdlog::spdlog
)

get_property(modules GLOBAL PROPERTY CAIRN_MODULES)
add_dependencies(cairn ${modules})

# CLI11 is slow to compile, and none of this code is hot: one translation unit, lightly optimised.
target_compile_options(cairn PRIVATE -O1)
set_target_properties(cairn PROPERTIES
  UNITY_BUILD_BATCH_SIZE 0
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
