id: nlc_radio_path
label: NLC Radio Path
category: '[NLC]'
flags: [python]

parameters:
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: samp_rate
- id: path
  label: Path
  dtype: string
  default: still
  options: [still, walking, driving, hf, satellite]
- id: seed
  label: Seed
  dtype: int
  default: '1'
  hide: part

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ samp_rate > 0 }
- ${ path in ('still', 'walking', 'driving', 'hf', 'satellite') }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import nlc
  make: nlc.radio_path(samp_rate=${samp_rate}, path=${path}, seed=${seed})
  callbacks:
  - set_path(${path})

documentation: |-
  A simulated path, made of GNU Radio's fading models, with a mean power gain of 1. Put a Channel Model after it for the noise.

  still: no change.
  walking, driving: Rayleigh fading with 2 Hz and 40 Hz of Doppler, as at 5 and 100 km/h on 433 MHz.
  hf: two paths 2 ms apart, which fade apart with a spread of 1 Hz.
  satellite: a carrier that drifts at 150 Hz a second, to and fro within 1.5 kHz of zero.

file_format: 1
