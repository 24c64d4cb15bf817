cairn_add_test(engine
  SOURCES harness_test.cpp histogram_test.cpp pipeline_test.cpp run_test.cpp
          live_test.cpp profile_test.cpp
  LIBRARIES cairn_engine)
