# The sources are compiled once, as NAME-objects, and linked twice: into the shared library NAME,
# which exports only what is marked NLC_API, and into NAME-insides for our tests and tools.
function(nlc_library name)
    add_library(${name}-objects OBJECT ${ARGN})
    target_include_directories(${name}-objects PUBLIC . ../include)
    target_compile_options(${name}-objects PRIVATE -fno-semantic-interposition
        $<$<BOOL:${ENABLE_FUZZING}>:-fsanitize=fuzzer-no-link>)

    add_library(${name}-insides STATIC EXCLUDE_FROM_ALL)
    target_link_libraries(${name}-insides PUBLIC ${name}-objects)

    add_library(${name} SHARED $<TARGET_OBJECTS:${name}-objects>)
    set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
    # A minor release keeps programs' sources working, but may need them compiled again.
    set_target_properties(${name} PROPERTIES
        VERSION ${PROJECT_VERSION}
        SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
        LINK_DEPENDS ${exports})
    target_link_options(${name} PRIVATE LINKER:--version-script=${exports})
    target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    target_compile_features(${name} PUBLIC cxx_std_17)
    nlc_set_rpath(${name} ${CMAKE_INSTALL_LIBDIR})
    install(TARGETS ${name} EXPORT ${name})
endfunction()

# The core: no GNU Radio.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS
     coding/*.cc text/*.cc codecs/*.cc model/*.cc archive/*.cc link/*.cc node/*.cc)
nlc_library(nlc ${core_sources})
add_library(nlc::core ALIAS nlc)
set_target_properties(nlc PROPERTIES EXPORT_NAME core)
set(core_needs nlc-fmt nlc-xxhash Boost::boost Threads::Threads ${DIVSUFSORT_LIBRARY}
               ${CMAKE_DL_LIBS} nlohmann_json::nlohmann_json)
target_link_libraries(nlc-objects PRIVATE ${core_needs})
target_link_libraries(nlc PRIVATE ${core_needs})
# Archives may pass 2 GiB on 32-bit systems too.
target_compile_definitions(nlc-objects PRIVATE _FILE_OFFSET_BITS=64)
# Training and importing must give the same bytes whether or not the CPU can fuse operations.
target_compile_options(nlc-objects PRIVATE -ffp-contract=off -fno-fast-math)

# The modem is part of the core. It is compiled apart, so that its tests need no more than it.
file(GLOB_RECURSE modem_sources CONFIGURE_DEPENDS dsp/*.cc modem/*.cc)
add_library(nlc-modem OBJECT ${modem_sources})
set_target_properties(nlc-modem PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(nlc-modem PUBLIC . ../include PRIVATE ${FFTW_INCLUDE_DIR})
target_link_libraries(nlc-modem
    PUBLIC Volk::volk
    PRIVATE ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY} Threads::Threads Boost::boost nlc-fmt)
target_compile_options(nlc-modem PRIVATE -fno-semantic-interposition
                                         $<$<BOOL:${ENABLE_FUZZING}>:-fsanitize=fuzzer-no-link>)
target_link_libraries(nlc PRIVATE nlc-modem)
target_link_libraries(nlc-insides PUBLIC nlc-modem)

# The shared library finds its data from where it lies. Tests and tools use the stage's.
nlc_relative_path(data_from_library ${CMAKE_INSTALL_LIBDIR} ${NLC_DATA_DIR})
target_sources(nlc PRIVATE data_folder.cc)
target_compile_definitions(nlc PRIVATE NLC_DATA_FROM_LIBRARY="${data_from_library}")
target_sources(nlc-insides PRIVATE data_folder.cc)
target_compile_definitions(nlc-insides PRIVATE NLC_DATA_FROM_LIBRARY="${NLC_STAGE}/${NLC_DATA_DIR}")

if(ENABLE_GNURADIO)
    file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc)
    nlc_library(gnuradio-nlc ${block_sources})
    target_link_libraries(gnuradio-nlc-objects PUBLIC gnuradio::gnuradio-runtime fmt::fmt)
    target_link_libraries(gnuradio-nlc-insides PUBLIC nlc-insides)
    target_link_libraries(gnuradio-nlc PUBLIC nlc gnuradio::gnuradio-runtime PRIVATE fmt::fmt)
endif()
