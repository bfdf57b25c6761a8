# Finds all that the build needs, and names all that is missing in one message.

set(missing "")
# Notes `what`, with its Debian and its conda package, unless `found` is true.
function(nlc_need found what debian conda)
    if(NOT ${found})
        set(missing "${missing}\n  ${what}: ${debian} (Debian, Ubuntu) or ${conda} (conda-forge)"
            PARENT_SCOPE)
    endif()
endfunction()

find_package(Threads REQUIRED)
find_package(fmt QUIET)
nlc_need(fmt_FOUND fmt libfmt-dev fmt)
find_package(nlohmann_json QUIET)
nlc_need(nlohmann_json_FOUND nlohmann/json nlohmann-json3-dev nlohmann_json)
find_package(CLI11 QUIET)
nlc_need(CLI11_FOUND CLI11 libcli11-dev cli11)
find_package(Boost QUIET) # Only the header-only CRC.
nlc_need(Boost_FOUND "Boost's headers" libboost-dev libboost-devel)

find_library(XXHASH_LIBRARY xxhash)
nlc_need(XXHASH_LIBRARY xxHash libxxhash-dev xxhash)
find_library(DIVSUFSORT_LIBRARY divsufsort)
nlc_need(DIVSUFSORT_LIBRARY libdivsufsort libdivsufsort-dev sdsl-lite)
find_package(Volk QUIET)
nlc_need(Volk_FOUND VOLK "libvolk-dev or libvolk2-dev" volk)
# A static FFTW is preferred: it has a planner of its own, apart from GNU Radio's.
find_path(FFTW_INCLUDE_DIR fftw3.h)
find_library(FFTW_LIBRARY NAMES libfftw3f.a fftw3f NAMES_PER_DIR)
find_library(FFTW_THREADS_LIBRARY NAMES libfftw3f_threads.a fftw3f_threads NAMES_PER_DIR)
nlc_need(FFTW_THREADS_LIBRARY FFTW libfftw3-dev fftw)

if(NLC_WHEEL)
    find_package(Python QUIET COMPONENTS Interpreter Development.Module)
    nlc_need(Python_Development.Module_FOUND "Python's headers" python3-dev python)
else()
    # Debian describes it to pkg-config, and conda to CMake.
    find_package(httplib CONFIG QUIET)
    find_package(PkgConfig QUIET)
    if(NOT httplib_FOUND AND PKG_CONFIG_FOUND)
        pkg_check_modules(httplib QUIET IMPORTED_TARGET GLOBAL cpp-httplib)
        if(httplib_FOUND)
            add_library(httplib::httplib ALIAS PkgConfig::httplib)
        endif()
    endif()
    nlc_need(httplib_FOUND cpp-httplib "libcpp-httplib-dev and pkg-config" cpp-httplib)
endif()

if(ENABLE_GNURADIO)
    find_package(Gnuradio 3.10 COMPONENTS blocks)
    nlc_need(Gnuradio_FOUND "GNU Radio 3.10" gnuradio-dev gnuradio)
endif()
# This comes last, to take the Python that GNU Radio or pip has chosen.
if(Gnuradio_FOUND OR Python_Development.Module_FOUND)
    find_package(pybind11 CONFIG QUIET)
    nlc_need(pybind11_FOUND pybind11 pybind11-dev pybind11)
endif()

if(missing)
    message(FATAL_ERROR "gr-nlc needs these development packages:${missing}\n")
endif()

# A wheel may count on no system library but the C and C++ runtimes.
add_library(nlc-fmt INTERFACE)
add_library(nlc-xxhash INTERFACE)
if(NLC_WHEEL)
    target_link_libraries(nlc-fmt INTERFACE fmt::fmt-header-only)
    target_compile_definitions(nlc-xxhash INTERFACE XXH_INLINE_ALL)
else()
    target_link_libraries(nlc-fmt INTERFACE fmt::fmt)
    target_link_libraries(nlc-xxhash INTERFACE ${XXHASH_LIBRARY})
endif()
