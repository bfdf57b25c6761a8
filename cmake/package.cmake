# What an installation has beyond a wheel: headers, find_package() for other projects, the manual,
# `make uninstall`, and the Debian package.

include(CMakePackageConfigHelpers)
function(nlc_install_version package)
    set(version_file ${PROJECT_BINARY_DIR}/${package}ConfigVersion.cmake)
    write_basic_package_version_file(${version_file} COMPATIBILITY AnyNewerVersion)
    install(FILES ${version_file} DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/${package})
endfunction()

install(DIRECTORY include/nlc TYPE INCLUDE)
install(EXPORT nlc NAMESPACE nlc:: FILE nlcConfig.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/nlc)
nlc_install_version(nlc)
if(ENABLE_GNURADIO)
    set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-nlc)
    install(DIRECTORY include/gnuradio TYPE INCLUDE)
    install(EXPORT gnuradio-nlc NAMESPACE gnuradio:: FILE gnuradio-nlcTargets.cmake
            DESTINATION ${config_dir})
    install(FILES cmake/gnuradio-nlcConfig.cmake DESTINATION ${config_dir})
    nlc_install_version(gnuradio-nlc)
endif()

nlc_ship(${CMAKE_INSTALL_MANDIR}/man1 apps/man/*.1)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})

add_custom_target(uninstall
    COMMAND ${CMAKE_COMMAND} -DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt
            -P ${CMAKE_CURRENT_LIST_DIR}/uninstall.cmake
    VERBATIM)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The gr-nlc developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Natural Language Compression for GNU Radio")
set(CPACK_PACKAGE_DESCRIPTION "Blocks and commands that send text over slow radio links in the
fewest bits, with a burst modem, a chat program and a searchable log.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/prerm)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "curl, ca-certificates")
if(ENABLE_GNURADIO)
    # Without it, nlc-chat takes lines as the terminal gives them.
    string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", python3-prompt-toolkit")
    # The bindings are built for one minor version of Python. Companion needs GTK's typelib.
    set(CPACK_DEBIAN_PACKAGE_DEPENDS
        "gnuradio, gir1.2-gtk-3.0, python3, python${PYTHON_VERSION_MAJOR}.${PYTHON_VERSION_MINOR}")
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", python3-serial")
endif()
include(CPack)
