# conda env create -f environment.yml && conda activate gr-nlc && ./gr-nlc demo
name: gr-nlc
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gnuradio >=3.10,<3.11
  - qwt=6.3.0=*_0 # Later builds are for Qt 6, with which GNU Radio's Qt 5 plots abort.
  - c-compiler
  - cxx-compiler
  - cmake
  - ninja
  - pkg-config
  - cli11
  - cpp-httplib
  - fftw
  - fmt
  - gmp # GNU Radio's headers need it.
  - libboost-devel
  - nlohmann_json
  - pybind11
  - sdsl-lite # It holds libdivsufsort.
  - volk
  - xxhash
  - curl # For `nlc import`.
  - prompt_toolkit # For nlc-chat.
  - pyserial # For a modem on a serial port.
  - pyte
  - pytest
