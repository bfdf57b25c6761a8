# A wheel is an installation of the core inside the Python package nlc_core. See pyproject.toml.

# Another name keeps a system's blocks from taking this copy for their own core. It has no version,
# since a wheel cannot hold the links to one.
set_target_properties(nlc PROPERTIES OUTPUT_NAME nlc-wheel)
set_property(TARGET nlc PROPERTY VERSION)
set_property(TARGET nlc PROPERTY SOVERSION)

# Debian has libdivsufsort as a shared library only, so the wheel carries a copy.
if(DIVSUFSORT_LIBRARY MATCHES "\\.so$")
    get_filename_component(divsufsort_file ${DIVSUFSORT_LIBRARY} REALPATH)
    install(FILES ${divsufsort_file} TYPE LIB RENAME libdivsufsort.so.3)
endif()
