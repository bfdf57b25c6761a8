# The build's stage/ folder has the layout of an installation, so both find their files alike.

if(NLC_WHEEL)
    set(CMAKE_INSTALL_BINDIR nlc_core/bin)
    set(CMAKE_INSTALL_LIBDIR nlc_core/lib)
    set(CMAKE_INSTALL_DATADIR nlc_core/share)
endif()
include(GNUInstallDirs)
set(NLC_DATA_DIR ${CMAKE_INSTALL_DATADIR}/gr-nlc)
set(NLC_STAGE ${PROJECT_BINARY_DIR}/stage)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${NLC_STAGE}/${CMAKE_INSTALL_LIBDIR})

# Sets `variable` to the way from one installed folder to another.
function(nlc_relative_path variable from to)
    get_filename_component(from ${from} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    get_filename_component(to ${to} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH path ${from} ${to})
    set(${variable} "${path}" PARENT_SCOPE)
endfunction()

# Lets `target`, once installed in `folder`, find our libraries under any prefix.
function(nlc_set_rpath target folder)
    nlc_relative_path(libraries ${folder} ${CMAKE_INSTALL_LIBDIR})
    set_target_properties(${target} PROPERTIES INSTALL_RPATH "$ORIGIN/${libraries}")
endfunction()

# Installs the files that match the patterns in `folder`, and links them into the stage.
function(nlc_ship folder)
    file(GLOB files CONFIGURE_DEPENDS ${ARGN})
    file(MAKE_DIRECTORY ${NLC_STAGE}/${folder})
    file(GLOB staged ${NLC_STAGE}/${folder}/*)
    foreach(link ${staged})
        if(NOT EXISTS ${link}) # Its file has left the checkout.
            file(REMOVE ${link})
        endif()
    endforeach()
    foreach(path ${files})
        get_filename_component(name ${path} NAME)
        file(CREATE_LINK ${path} ${NLC_STAGE}/${folder}/${name} SYMBOLIC)
    endforeach()
    if(folder STREQUAL CMAKE_INSTALL_BINDIR)
        install(PROGRAMS ${files} DESTINATION ${folder})
    else()
        install(FILES ${files} DESTINATION ${folder})
    endif()
endfunction()

# Ships a program for bin/, with the Python that GNU Radio was built for in its first line.
function(nlc_ship_python_program source)
    get_filename_component(name ${source} NAME)
    file(READ ${source} text)
    string(REPLACE "#!/usr/bin/python3" "#!${PYTHON_EXECUTABLE}" text "${text}")
    # The copy takes the source's permissions, and makes CMake run again when the source changes.
    set(program ${PROJECT_BINARY_DIR}/programs/${name})
    configure_file(${source} ${program} COPYONLY)
    file(WRITE ${program} "${text}")
    nlc_ship(${CMAKE_INSTALL_BINDIR} ${program})
endfunction()
