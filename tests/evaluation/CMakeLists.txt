cairn_add_test(evaluation
  SOURCES errors_test.cpp files_test.cpp
  LIBRARIES cairn_evaluation nlohmann_json::nlohmann_json)
