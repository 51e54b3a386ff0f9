add_executable(kernel_benchmark EXCLUDE_FROM_ALL kernel_benchmark.cpp fma_peak.cpp)
target_include_directories(kernel_benchmark PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(kernel_benchmark PRIVATE seisdecon_internal highway::highway)
