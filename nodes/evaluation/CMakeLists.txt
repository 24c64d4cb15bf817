cairn_add_library(evaluation
  SOURCES inputs.cpp map_export.cpp map_summary.cpp object_error.cpp score_format.cpp scores.cpp
          trajectory_error.cpp
  PUBLIC cairn_model cairn_io
  PRIVATE fmt::fmt nlohmann_json::nlohmann_json)
# Nothing here is hot, and Eigen's SVD and the JSON library are slow to optimise.
target_compile_options(cairn_evaluation PRIVATE -O1)
