# A wheel is an installation of the core inside the Python package nlc_core. See pyproject.toml.

# Another name keeps a system's blocks from taking this copy for their own core. It has no version,
# since a wheel cannot hold the links to one.
set_target_properties(nlc PROPERTIES OUTPUT_NAME nlc-wheel)
set_property(TARGET nlc PROPERTY VERSION)
set_property(TARGET nlc PROPERTY SOVERSION)

# Debian has VOLK and libdivsufsort as shared libraries only, so the wheel carries copies, and of
# what those need in turn. Unlike a RUNPATH, an RPATH serves them all.
target_link_options(nlc PRIVATE LINKER:--disable-new-dtags)
install(CODE [[
    file(GET_RUNTIME_DEPENDENCIES LIBRARIES $<TARGET_FILE:nlc> RESOLVED_DEPENDENCIES_VAR needed
         PRE_EXCLUDE_REGEXES "^ld-linux" "^lib(c|m|dl|rt|pthread|gcc_s|stdc[+][+])[.]so")
    foreach(library ${needed})
        get_filename_component(name ${library} NAME)
        get_filename_component(file ${library} REALPATH)
        file(INSTALL ${file} DESTINATION ${CMAKE_INSTALL_PREFIX}/nlc_core/lib RENAME ${name})
    endforeach()
]])
