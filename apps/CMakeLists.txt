# What the command and the inspector both report.
add_library(nlc-report STATIC report/json.cc)
target_include_directories(nlc-report PUBLIC report)
target_link_libraries(nlc-report PUBLIC nlc nlohmann_json::nlohmann_json)
target_compile_options(nlc-report PRIVATE -O0)

file(GLOB command_sources CONFIGURE_DEPENDS nlc/*.cc)
add_executable(nlc-command ${command_sources})
set_target_properties(nlc-command PROPERTIES
    OUTPUT_NAME nlc
    RUNTIME_OUTPUT_DIRECTORY ${NLC_STAGE}/${CMAKE_INSTALL_BINDIR}
    UNITY_BUILD ON
    UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(nlc-command PRIVATE nlc-report CLI11::CLI11 nlc-fmt)
target_compile_definitions(nlc-command PRIVATE NLC_VERSION="${PROJECT_VERSION}")
# The work is done in the library; optimising the option parser only slows the build.
target_compile_options(nlc-command PRIVATE -O0)
nlc_set_rpath(nlc-command ${CMAKE_INSTALL_BINDIR})
install(TARGETS nlc-command)

# Its web server needs TLS and compression libraries, which a wheel cannot count on.
if(NLC_WHEEL)
    return()
endif()
set(inspector_dir ${CMAKE_INSTALL_LIBEXECDIR}/gr-nlc)
add_executable(nlc-inspector inspector/api.cc inspector/server.cc)
set_target_properties(nlc-inspector PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${NLC_STAGE}/${inspector_dir})
target_link_libraries(nlc-inspector PRIVATE nlc-report httplib::httplib fmt::fmt)
target_compile_options(nlc-inspector PRIVATE -O0)
nlc_set_rpath(nlc-inspector ${inspector_dir})
install(TARGETS nlc-inspector DESTINATION ${inspector_dir})
nlc_ship(${NLC_DATA_DIR}/inspector inspector/page/*)
nlc_relative_path(inspector_from_command ${CMAKE_INSTALL_BINDIR} ${inspector_dir}/nlc-inspector)
target_compile_definitions(nlc-command PRIVATE NLC_INSPECTOR="${inspector_from_command}")
