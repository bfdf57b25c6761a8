id: nlc_usrp_radio
label: NLC USRP Radio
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
- id: gain_unit
  label: Gains In
  dtype: enum
  default: db
  options: [db, share]
  option_labels: [dB, 0 to 1]
- id: tx_gain
  label: TX Gain
  dtype: raw
  default: None
- id: rx_gain
  label: RX Gain
  dtype: raw
  default: None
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
- id: tx_antenna
  label: TX Antenna
  dtype: string
  default: ''
  hide: part
- id: rx_antenna
  label: RX Antenna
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
- ${ gain_unit == 'db' or (0 <= tx_gain <= 1 and 0 <= rx_gain <= 1) }

templates:
  imports: from gnuradio import nlc
  make: |-
    nlc.usrp_radio(freq=${freq}, symbol_rate=${symbol_rate}, mode=${mode}, max_freq_offset=${max_freq_offset}, tx_gain=${ tx_gain if gain_unit == 'db' else None }, rx_gain=${ rx_gain if gain_unit == 'db' else None }, tuning_offset=${tuning_offset}, device=${device}, tx_antenna=${tx_antenna}, rx_antenna=${rx_antenna}, record=${record}, listen=${listen}, more_rates=${more_rates})
    % if gain_unit == 'share':
    self.${id}.set_tx_share(${tx_gain})
    self.${id}.set_rx_share(${rx_gain})
    % endif
  callbacks:
  - set_tx_${ 'gain' if gain_unit == 'db' else 'share' }(${tx_gain})
  - set_rx_${ 'gain' if gain_unit == 'db' else 'share' }(${rx_gain})
  - set_mode(${mode})

documentation: |-
  A USRP with the burst modem. It listens, and stops only to send the PDUs that come to `in`. One with a tx_time goes at that time on the USRP's clock. An NLC Station learns its symbol rate, mode and turnaround from it; give the station a turnaround of 0.5 s if a HackRF is on the channel.

  Frequency: one that you may use. The flowgraph does not start while it is 0.
  Gains In: dB, or 0 to 1 over whatever range the daughterboard has.
  TX Gain, RX Gain: in dB, None is the lowest to send, and the nearest to 32 to receive.
  TX Antenna, RX Antenna: empty for TX/RX, or else the device's own choice.
  Tuning Offset: the transmitter's oscillator from the frequency. None chooses one that keeps its leak and its image in the band.
  Record To: a name for a SigMF recording of what it hears.
  Listen Only: the transmitter is never opened.
  More Rates: other symbol rates to hear, as a list. None hears 9600, 4800, 2400, and a quarter and a sixteenth of the symbol rate; [] saves CPU.

  `busy` is true while a burst is on the air. `error` has the packets that were not sent and the bursts that could not be corrected. `symbols` feeds a constellation sink, and `spectrum` a frequency sink of type Complex Message, 250 kHz wide.

file_format: 1
