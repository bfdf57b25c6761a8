# Another project, which uses the installed blocks.
cmake_minimum_required(VERSION 3.18)
project(flowgraph C CXX)
find_package(gnuradio-nlc 1.0 REQUIRED)
add_executable(flowgraph flowgraph.cc)
target_link_libraries(flowgraph PRIVATE gnuradio::gnuradio-nlc)
