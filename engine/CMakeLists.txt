cairn_add_library(engine SHARED
  SOURCES
    # From a pipeline file to a checked graph.
    arguments.cpp compose.cpp diagnostics.cpp graph.cpp node_order.cpp pipeline.cpp
    pipeline_file.cpp pipeline_sections.cpp plugin_loader.cpp setting.cpp toml_values.cpp
    # Running a graph, and reporting on it.
    describe.cpp join.cpp node_harness.cpp node_runner.cpp node_tick.cpp profile.cpp run.cpp
    profile_report.cpp trace.cpp watchdog.cpp
    # Scheduling its ticks, offline and live.
    tick_flow.cpp lane.cpp live_flow.cpp
  PUBLIC protobuf::libprotobuf fmt::fmt
  PRIVATE nlohmann_json::nlohmann_json spdlog::spdlog TBB::tbb tomlplusplus::tomlplusplus)
