# Measuring programs that the scripts in this folder call.
function(cairn_add_bench name)
  add_executable(${name}_bench ${name}_bench.cpp)
  cairn_configure_target(${name}_bench)
  target_link_libraries(${name}_bench PRIVATE ${ARGN})
endfunction()

cairn_add_bench(baseline fmt::fmt opencv_features2d opencv_imgcodecs)
cairn_add_bench(engine cairn_engine TBB::tbb)
