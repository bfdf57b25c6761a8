find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
find_package(Boost REQUIRED) # Only the header-only CRC.
find_library(XXHASH_LIBRARY xxhash REQUIRED)
find_library(DIVSUFSORT_LIBRARY divsufsort REQUIRED)

function(nlc_install_library target)
    set_target_properties(${target} PROPERTIES VERSION ${PROJECT_VERSION}
                                               SOVERSION ${PROJECT_VERSION_MAJOR})
    target_include_directories(${target}
        PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
        PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
    target_compile_features(${target} PUBLIC cxx_std_17)
    target_compile_options(${target} PRIVATE -fno-semantic-interposition)
    nlc_set_rpath(${target} ${CMAKE_INSTALL_LIBDIR})
    install(TARGETS ${target} ${ARGN})
endfunction()

# The core: no GNU Radio.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS
     coding/*.cc text/*.cc codecs/*.cc model/*.cc archive/*.cc)
add_library(nlc SHARED ${core_sources})
add_library(nlc::core ALIAS nlc)
set_target_properties(nlc PROPERTIES EXPORT_NAME core)
target_link_libraries(nlc PRIVATE fmt::fmt Boost::boost Threads::Threads ${XXHASH_LIBRARY}
                                  ${DIVSUFSORT_LIBRARY} ${CMAKE_DL_LIBS}
                                  nlohmann_json::nlohmann_json)
# Archives may pass 2 GiB on 32-bit systems too.
target_compile_definitions(nlc PRIVATE _FILE_OFFSET_BITS=64)
nlc_relative_path(data_from_library ${CMAKE_INSTALL_LIBDIR} ${NLC_DATA_DIR})
set_source_files_properties(model/lookup.cc PROPERTIES
    COMPILE_DEFINITIONS NLC_DATA_FROM_LIBRARY="${data_from_library}")
# Training and importing must give the same bytes whether or not the CPU can fuse operations.
target_compile_options(nlc PRIVATE -ffp-contract=off -fno-fast-math
                                   $<$<BOOL:${ENABLE_FUZZING}>:-fsanitize=fuzzer-no-link>)
nlc_install_library(nlc EXPORT nlc)
install(DIRECTORY ../include/nlc TYPE INCLUDE)

if(ENABLE_GNURADIO)
    file(GLOB_RECURSE modem_sources CONFIGURE_DEPENDS modem/*.cc)
    add_library(nlc-modem STATIC ${modem_sources})
    set_target_properties(nlc-modem PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
    target_include_directories(nlc-modem PUBLIC .)
    target_link_libraries(nlc-modem
        PUBLIC gnuradio::gnuradio-fft Volk::volk
        PRIVATE gnuradio::gnuradio-fec gnuradio::gnuradio-filter Boost::boost fmt::fmt)
    target_compile_options(nlc-modem PRIVATE -fno-semantic-interposition
                                             $<$<BOOL:${ENABLE_FUZZING}>:-fsanitize=fuzzer-no-link>)

    file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc)
    add_library(gnuradio-nlc SHARED ${block_sources})
    target_link_libraries(gnuradio-nlc PUBLIC nlc gnuradio::gnuradio-runtime PRIVATE fmt::fmt)
    target_link_libraries(gnuradio-nlc PRIVATE nlc-modem)
    nlc_install_library(gnuradio-nlc)
    install(DIRECTORY ../include/gnuradio TYPE INCLUDE)
endif()
