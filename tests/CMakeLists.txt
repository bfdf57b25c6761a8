find_package(Boost REQUIRED COMPONENTS unit_test_framework)

# One Boost.Test program from the .cc files of the folders in FROM, linked with WITH, and run with
# the arguments in RUN.
function(nlc_test_suite name)
    cmake_parse_arguments(suite "" "" "FROM;WITH;RUN" ${ARGN})
    list(TRANSFORM suite_FROM APPEND /*.cc)
    file(GLOB sources CONFIGURE_DEPENDS ${suite_FROM})
    add_executable(test_${name} main.cc ${sources})
    set_target_properties(test_${name} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
    target_include_directories(test_${name} PRIVATE . ../lib)
    target_link_libraries(test_${name} PRIVATE ${suite_WITH} Boost::unit_test_framework fmt::fmt)
    target_compile_definitions(test_${name} PRIVATE BOOST_TEST_DYN_LINK
                                                    NLC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    target_compile_options(test_${name} PRIVATE -O0)
    add_test(NAME ${name} COMMAND test_${name} ${suite_RUN})
    set_tests_properties(${name} PROPERTIES TIMEOUT 900)
endfunction()

nlc_test_suite(core FROM coding text codecs model WITH nlc-insides RUN --run_test=!english:!world)
# Its slow parts run beside the rest.
add_test(NAME english COMMAND test_core --run_test=english)
add_test(NAME world COMMAND test_core --run_test=world)
nlc_test_suite(archive FROM archive WITH nlc-insides ${XXHASH_LIBRARY})
nlc_test_suite(link FROM link WITH nlc-insides)
nlc_test_suite(modem FROM modem WITH nlc-modem)
# Its simulated channel makes millions of samples.
target_compile_options(test_modem PRIVATE -O1)

# Built here only to be linted; scripts/portability builds it in its own ways.
add_executable(portability EXCLUDE_FROM_ALL portability/main.cc)
target_include_directories(portability PRIVATE . ../lib)
target_link_libraries(portability PRIVATE nlc-insides)

if(ENABLE_GNURADIO)
    nlc_test_suite(blocks FROM blocks WITH gnuradio-nlc-insides)

    file(GLOB python_tests CONFIGURE_DEPENDS python/qa_*.py)
    foreach(file ${python_tests})
        get_filename_component(name ${file} NAME_WE)
        add_test(NAME ${name}
                 COMMAND ${CMAKE_COMMAND} -E env NLC_BUILD_DIR=${PROJECT_BINARY_DIR}
                         PYTHONDONTWRITEBYTECODE=1 ${PROJECT_SOURCE_DIR}/gr-nlc run
                         python3 -m pytest -q -rfEs
                         --confcutdir ${PROJECT_SOURCE_DIR}/tests/python ${file})
        set_tests_properties(${name} PROPERTIES TIMEOUT 500)
    endforeach()
    # The slowest start first, or one of them would be left to run alone.
    set_tests_properties(world english core qa_training PROPERTIES COST 100)
endif()

# Every test runs as for a user whose own models would fail it, which shows that it hides them.
set(user_data ${CMAKE_CURRENT_BINARY_DIR}/user-data)
foreach(model english gpt2 ours)
    file(WRITE ${user_data}/gr-nlc/models/${model}.nlcm "not a model")
endforeach()
get_directory_property(all_tests TESTS)
set_property(TEST ${all_tests} APPEND PROPERTY ENVIRONMENT
             XDG_DATA_HOME=${user_data} NLC_MODEL_PATH=${user_data}/gr-nlc/models)
