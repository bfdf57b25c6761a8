# find_package(gnuradio-nlc) gives the blocks as the target gnuradio::gnuradio-nlc.

include(CMakeFindDependencyMacro)
# Unless this is set, GNU Radio's configuration asks for Boost.Test.
if(NOT DEFINED ENABLE_TESTING)
    set(ENABLE_TESTING OFF CACHE BOOL "Enable testing support")
endif()
find_dependency(Gnuradio 3.10 COMPONENTS blocks fec fft filter)
find_dependency(nlc HINTS "${CMAKE_CURRENT_LIST_DIR}/../nlc")
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-nlcTargets.cmake")
