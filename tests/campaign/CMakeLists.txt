add_library(hold MODULE hold.cpp)
target_link_libraries(hold PRIVATE seisdecon)

# Only so that the example meets the project's warnings and lint. Its test builds it from an installation.
add_library(example_plugin OBJECT "${PROJECT_SOURCE_DIR}/docs/plugin-example/deecho.cpp")
target_link_libraries(example_plugin PRIVATE seisdecon)
