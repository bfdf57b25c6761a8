id: nlc_recording_radio
label: NLC Recording Radio
category: '[NLC]'
flags: [python, throttle]

parameters:
- id: path
  label: Recording
  dtype: file_open
  default: ''
  hide: none
- id: freq
  label: Frequency (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if freq else 'part' }
- id: symbol_rate
  label: Symbol Rate
  dtype: real
  default: '9600'
- id: max_freq_offset
  label: Max Offset (Hz)
  dtype: real
  default: 20e3
  hide: part
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: '0'
  hide: ${ 'none' if samp_rate else 'part' }
- id: datatype
  label: Datatype
  dtype: string
  default: ''
  hide: part
- id: center_freq
  label: Centre (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if center_freq else 'part' }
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
- ${ len(path) > 0 }
- ${ freq >= 0 }
- ${ symbol_rate > 0 }
- ${ max_freq_offset >= 0 }
- ${ samp_rate >= 0 and center_freq >= 0 }

templates:
  imports: from gnuradio import nlc
  make: nlc.recording_radio(path=${path}, freq=${freq}, symbol_rate=${symbol_rate}, max_freq_offset=${max_freq_offset}, samp_rate=${samp_rate}, datatype=${datatype}, center_freq=${center_freq}, more_rates=${more_rates})

documentation: |-
  Gives the packets in a recording, as fast as it can find them, and then ends. It takes the place of a radio in front of a listening NLC Station, and sends nothing.

  Recording: SigMF or an archive of it, I/Q WAV, or raw samples.
  Frequency: of the channel; 0 for the recording's centre.
  Sample Rate, Datatype, Centre: what a raw file lacks, such as 2e6, cu8 and 434.2e6. Each overrides what a file says, unless it is 0 or empty.
  More Rates: other symbol rates to hear, as a list. None hears 9600, 4800, 2400, and a quarter and a sixteenth of the symbol rate; [] saves CPU.

  `busy` is true while a burst is on the air. `error` has the packets that were not sent and the bursts that could not be corrected. `symbols` feeds a constellation sink, and `spectrum` a frequency sink of type Complex Message.

file_format: 1
