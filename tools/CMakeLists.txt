cairn_add_library(evaluation PUBLIC cairn_messages PRIVATE nlohmann_json::nlohmann_json spdlog::spdlog)
cairn_add_library(inspection PUBLIC cairn_detection cairn_orb_tracking cairn_sources
                                    cairn_stereo_decode)
cairn_add_library(maps PUBLIC cairn_messages PRIVATE nlohmann_json::nlohmann_json spdlog::spdlog)
cairn_add_library(simulation PUBLIC cairn_images cairn_messages PRIVATE TBB::tbb)

# Nothing in it is hot, and Eigen's SVD and the JSON library are slow to optimise.
target_compile_options(cairn_evaluation PRIVATE -O1)
target_compile_options(cairn_maps PRIVATE -O1)
