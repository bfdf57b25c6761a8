# Removes the files that MANIFEST lists: those of the last installation from a build folder.

if(NOT EXISTS ${MANIFEST})
    message(FATAL_ERROR "Nothing has been installed from this build folder.")
endif()

file(STRINGS ${MANIFEST} files ENCODING UTF-8)
foreach(path IN LISTS files)
    set(path "$ENV{DESTDIR}${path}")
    file(REMOVE "${path}")
    if(EXISTS "${path}")
        message(FATAL_ERROR "Cannot remove ${path}; this may need root.")
    endif()

    get_filename_component(folder "${path}" DIRECTORY)
    if(path MATCHES "\\.py$")
        file(REMOVE_RECURSE "${folder}/__pycache__")
    endif()
    # Folders that are ours or GNU Radio's go once they are empty; bin, lib and the like stay.
    while(folder MATCHES "/(gr-nlc|nlc|nlc_core|gnuradio-nlc|gnuradio)(/[^/]+)?(/[^/]+)?$")
        file(GLOB content "${folder}/*")
        if(content)
            break()
        endif()
        file(REMOVE_RECURSE "${folder}")
        get_filename_component(folder "${folder}" DIRECTORY)
    endwhile()
endforeach()
