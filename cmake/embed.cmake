# embed_text(HEADER NAME FILE... )
#
# Appends to the variable HEADER the definition of a std::string_view NAME that holds the files, one after
# another. Changing one of them configures the build again.
function(embed_text header name)
  set(text "")
  foreach(path IN LISTS ARGN)
    file(READ "${CMAKE_CURRENT_SOURCE_DIR}/${path}" content)
    string(APPEND text "${content}")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${path}")
  endforeach()
  set(${header} "${${header}}constexpr std::string_view ${name} = R\"embedded(${text})embedded\";\n" PARENT_SCOPE)
endfunction()
