id: nlc_hackrf_radio
label: NLC HackRF Radio
category: '[NLC]'
flags: [python, throttle]

parameters:
- id: freq
  label: Frequency (Hz)
  dtype: real
  default: '0'
- id: symbol_rate
  label: Symbol Rate
  dtype: real
  default: '9600'
- id: mode
  label: Mode
  dtype: string
  default: robust
  options: [steady, robust, fast, brief, qpsk-1/5, qpsk-1/3, qpsk-1/2, qpsk-3/4, 8psk-2/3, 16apsk-3/4, 32apsk-4/5]
- id: max_freq_offset
  label: Max Offset (Hz)
  dtype: real
  default: 20e3
  hide: part
- id: tx_gain
  label: TX Gain (dB)
  dtype: real
  default: '0'
- id: rx_gain
  label: RX Gain (dB)
  dtype: real
  default: '32'
- id: tuning_offset
  label: Tuning Offset (Hz)
  dtype: raw
  default: None
  hide: part
- id: device
  label: Device Arguments
  dtype: string
  default: ''
  hide: part
- id: record
  label: Record To
  dtype: file_save
  default: ''
  hide: part
- id: listen
  label: Listen Only
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['Off', 'On']
  hide: ${ 'none' if listen else 'part' }
- id: more_rates
  label: More Rates
  dtype: raw
  default: None
  hide: part

inputs:
- domain: message
  id: in
  optional: true

outputs:
- domain: message
  id: out
  optional: true
- domain: message
  id: busy
  optional: true
- domain: message
  id: error
  optional: true
- domain: message
  id: symbols
  optional: true
- domain: message
  id: spectrum
  optional: true

asserts:
- ${ freq >= 0 }
- ${ symbol_rate > 0 }
- ${ max_freq_offset >= 0 }
- ${ mode in ('steady', 'robust', 'fast', 'brief', 'qpsk-1/5', 'qpsk-1/3', 'qpsk-1/2', 'qpsk-3/4', '8psk-2/3', '16apsk-3/4', '32apsk-4/5') }
- ${ 0 <= tx_gain <= 47 }
- ${ 0 <= rx_gain <= 102 }

templates:
  imports: from gnuradio import nlc
  make: nlc.hackrf_radio(freq=${freq}, symbol_rate=${symbol_rate}, mode=${mode}, max_freq_offset=${max_freq_offset}, tx_gain=${tx_gain}, rx_gain=${rx_gain}, tuning_offset=${tuning_offset}, device=${device}, record=${record}, listen=${listen}, more_rates=${more_rates})
  callbacks:
  - set_tx_gain(${tx_gain})
  - set_rx_gain(${rx_gain})
  - set_mode(${mode})

documentation: |-
  A HackRF with the burst modem. It listens, and stops only to send the PDUs that come to `in`. Its transmitter is off between turns. An NLC Station learns its symbol rate, mode and turnaround from it.

  Frequency: one that you may use. The flowgraph does not start while it is 0.
  TX Gain, RX Gain: 0 to 47, and 0 to 102. The amplifier stays off.
  Tuning Offset: the transmitter's oscillator from the frequency. None chooses one that keeps its leak and its image in the band.
  Record To: a name for a SigMF recording of what it hears.
  Listen Only: the transmitter is never opened.
  More Rates: other symbol rates to hear, as a list. None hears 9600, 4800, 2400, and a quarter and a sixteenth of the symbol rate; [] saves CPU.

  `busy` is true while a burst is on the air. `error` has the packets that were not sent and the bursts that could not be corrected. `symbols` feeds a constellation sink, and `spectrum` a frequency sink of type Complex Message, 250 kHz wide.

file_format: 1
