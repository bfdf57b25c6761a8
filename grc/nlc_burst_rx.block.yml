id: nlc_burst_rx
label: NLC Burst RX
category: '[NLC]'
flags: [python]

parameters:
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: samp_rate
- id: symbol_rate
  label: Symbol Rate
  dtype: real
  default: '9600'
- id: max_freq_offset
  label: Max Offset (Hz)
  dtype: real
  default: 20e3
- id: more_rates
  label: More Rates
  dtype: real_vector
  default: '[]'
  hide: part

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: message
  id: out
- domain: message
  id: symbols
  optional: true
- domain: message
  id: error
  optional: true
- domain: message
  id: busy
  optional: true

asserts:
- ${ 0 < 2 * symbol_rate <= samp_rate <= 100000 * symbol_rate }
- ${ 0 <= min(max_freq_offset, samp_rate / 2) <= 32 * symbol_rate }

templates:
  imports: from gnuradio import nlc
  make: nlc.burst_rx(samp_rate=${samp_rate}, symbol_rate=${symbol_rate}, max_freq_offset=${max_freq_offset}, more_rates=${more_rates})

documentation: |-
  Finds the bursts of NLC Burst TX in every mode and at any level, and gives each payload whose CRC holds as a PDU. It needs no filter, gain control, notch or DC blocker in front.

  Sample Rate: at least twice the symbol rate. It need be no multiple of it.
  Symbol Rate: as at the transmitter.
  Max Offset: how far to search each side of zero, at most 32 symbol rates. Two crystals, 20 ppm each, can be 17 kHz apart at 433 MHz.
  More Rates: further symbol rates to hear at the same time, such as [4800, 2400].

  The metadata has mode, symbol_rate, snr_db (Es/N0), freq_offset (Hz), sample (where the first symbol is), copies, iq_swapped and is_fading. `symbols` feeds a constellation sink. `error` tells of each burst that could not be corrected. `busy` is true while a burst is on the air, and can drive an LED indicator.

file_format: 1
