find_package(benchmark REQUIRED)

# A program, bench_NAME, from NAME.cc, linked with the libraries that follow.
function(nlc_benchmark name)
    add_executable(bench_${name} ${name}.cc)
    target_include_directories(bench_${name} PRIVATE ../lib)
    target_link_libraries(bench_${name} PRIVATE ${ARGN} benchmark::benchmark fmt::fmt)
endfunction()

nlc_benchmark(archive nlc)
if(ENABLE_GNURADIO)
    nlc_benchmark(link_codes nlc-modem)
    nlc_benchmark(link_trial nlc-modem nlc CLI11::CLI11)
    target_include_directories(bench_link_trial PRIVATE ../tests/modem)
    foreach(name station_fading station_sharing)
        nlc_benchmark(${name} nlc-modem nlc)
        target_include_directories(bench_${name} PRIVATE ../tests)
    endforeach()
endif()

find_library(ZSTD_LIBRARY zstd REQUIRED)
nlc_benchmark(codecs nlc-insides ${ZSTD_LIBRARY})
nlc_benchmark(code_length nlc-insides)
