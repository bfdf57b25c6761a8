nlc_ship(${NLC_DATA_DIR}/models *.nlcm *.fit README.md)

# Only for remaking the shipped models: see README.md.
add_executable(nlc-fit EXCLUDE_FROM_ALL fit.cc)
target_include_directories(nlc-fit PRIVATE ../lib)
target_link_libraries(nlc-fit PRIVATE nlc-insides fmt::fmt)
