# The extension module `name`, from the sources in `package`/bindings, installed in `folder`.
function(nlc_python_module name package folder)
    file(GLOB sources CONFIGURE_DEPENDS ${package}/bindings/*.cc)
    pybind11_add_module(${name} NO_EXTRAS ${sources})
    set_target_properties(${name} PROPERTIES
        LIBRARY_OUTPUT_DIRECTORY ${NLC_STAGE}/${folder}
        UNITY_BUILD ON
        UNITY_BUILD_BATCH_SIZE 0)
    target_include_directories(${name} PRIVATE .)
    # The work is done in the libraries; optimising the glue only slows the build.
    target_compile_options(${name} PRIVATE -O0)
    nlc_set_rpath(${name} ${folder})
    install(TARGETS ${name} DESTINATION ${folder})
    nlc_ship(${folder} ${package}/*.py ${package}/*.pyi ${package}/py.typed)
endfunction()

if(NLC_WHEEL)
    set(NLC_PYTHON_DIR .)
else()
    # GNU Radio has chosen PYTHON_EXECUTABLE: the interpreter that it was built for.
    # Debian's Python looks in lib/python3/dist-packages under /usr, and in a folder with its version
    # under /usr/local. Ask it; under other prefixes PYTHONPATH is needed anyway.
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} -c "
import os, site, sys
prefix = os.path.join(sys.argv[1], '')
known = [os.path.relpath(p, prefix) for p in [*site.getsitepackages(), site.getusersitepackages()]]
print(next((p for p in known if p.startswith('lib')), 'lib/python3/dist-packages'), end='')"
                ${CMAKE_INSTALL_PREFIX}
        OUTPUT_VARIABLE found_python_dir)
    set(NLC_PYTHON_DIR "" CACHE STRING "Where Python modules go, if not where Python looks")
    if(NOT NLC_PYTHON_DIR)
        set(NLC_PYTHON_DIR ${found_python_dir})
    endif()
endif()

nlc_python_module(_native nlc_core ${NLC_PYTHON_DIR}/nlc_core)
target_link_libraries(_native PRIVATE nlc)
nlc_ship(${NLC_PYTHON_DIR}/nlc_core/audio nlc_core/audio/*.py)
nlc_ship(${NLC_PYTHON_DIR}/nlc_core/wav nlc_core/wav/*.py)
nlc_ship(${NLC_PYTHON_DIR}/nlc_core/kiss nlc_core/kiss/*.py)
nlc_ship(${NLC_PYTHON_DIR}/nlc_core/chat ${PROJECT_SOURCE_DIR}/apps/chat/*.py)
nlc_ship(${NLC_PYTHON_DIR}/nlc_core/mesh nlc_core/mesh/*.py)
nlc_ship(${NLC_PYTHON_DIR}/nlc standalone/*.py standalone/py.typed)

if(NOT ENABLE_GNURADIO)
    return()
endif()

set(NLC_PACKAGE_DIR ${NLC_PYTHON_DIR}/gnuradio/nlc)
set(NLC_PACKAGE_DIR ${NLC_PACKAGE_DIR} PARENT_SCOPE)
nlc_python_module(nlc_python nlc ${NLC_PACKAGE_DIR})
target_link_libraries(nlc_python PRIVATE gnuradio-nlc)
add_dependencies(nlc_python _native)
# Our blocks can derive from gr::block only if pybind11 takes both modules for one ABI. conda's
# GNU Radio blanks the compiler's part of that name.
file(STRINGS ${Gnuradio_DIR}/GrPybind.cmake blanks_abi REGEX "PYBIND11_BUILD_ABI=\"\"")
if(blanks_abi)
    target_compile_definitions(nlc_python PRIVATE PYBIND11_COMPILER_TYPE="" PYBIND11_BUILD_ABI="")
endif()

# What `./gr-nlc run` puts first on PATH and PYTHONPATH.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/interpreter)
file(CREATE_LINK ${PYTHON_EXECUTABLE} ${PROJECT_BINARY_DIR}/interpreter/python3 SYMBOLIC)
file(CREATE_LINK ${NLC_STAGE}/${NLC_PYTHON_DIR} ${PROJECT_BINARY_DIR}/pythonpath SYMBOLIC)
# Without this file, which is not installed, an installed gnuradio.nlc could hide the build's.
file(WRITE ${NLC_STAGE}/${NLC_PYTHON_DIR}/gnuradio/__init__.py
     "import pkgutil\n\n__path__ = pkgutil.extend_path(__path__, __name__)\n")
