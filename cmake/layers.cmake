# Compiles a target as one file, except for Highway's kernels, which include themselves.
function(unify target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${SEISDECON_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    file(STRINGS "${source}" is_kernel REGEX "^#include <hwy/foreach_target.h>")
    if(is_kernel)
      set_source_files_properties("${source}" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    endif()
  endforeach()
endfunction()

# add_layer(NAME [ON layer...] [USES library...])
#
# Makes src/NAME a target. It sees only its own headers and those of the layers it stands ON, so an
# #include against the arrows fails to compile.
function(add_layer name)
  cmake_parse_arguments(LAYER "" "" "ON;USES" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/${name}/*.cpp")
  add_library(seisdecon_${name} OBJECT ${sources})
  unify(seisdecon_${name})

  set(view "${PROJECT_BINARY_DIR}/layers/${name}")
  file(MAKE_DIRECTORY "${view}")
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/${name}" "${view}/${name}" SYMBOLIC)
  target_include_directories(seisdecon_${name} PUBLIC "${view}")

  list(TRANSFORM LAYER_ON PREPEND seisdecon_)
  target_link_libraries(seisdecon_${name} PUBLIC ${LAYER_ON} PRIVATE ${LAYER_USES})
  target_link_libraries(seisdecon PRIVATE $<BUILD_INTERFACE:seisdecon_${name}>)
endfunction()
