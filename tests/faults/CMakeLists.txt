add_library(fault_stages MODULE fault_stages.cpp)
target_link_libraries(fault_stages PRIVATE seisdecon)
