nlc_ship(${NLC_DATA_DIR}/models *.nlcm *.fit README.md)

# Only for remaking the shipped models: see README.md.
add_executable(nlc-fit EXCLUDE_FROM_ALL fit.cc)
target_include_directories(nlc-fit PRIVATE ../lib)
target_link_libraries(nlc-fit PRIVATE nlc-insides fmt::fmt)
find_package(nlohmann_json REQUIRED)
add_executable(nlc-fit-world EXCLUDE_FROM_ALL world/fit.cc)
target_include_directories(nlc-fit-world PRIVATE .)
target_link_libraries(nlc-fit-world PRIVATE nlc-insides fmt::fmt nlohmann_json::nlohmann_json)
add_executable(nlc-record-context EXCLUDE_FROM_ALL context/record.cc)
target_link_libraries(nlc-record-context PRIVATE nlc-insides)
