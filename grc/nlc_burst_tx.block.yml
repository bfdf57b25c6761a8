id: nlc_burst_tx
label: NLC Burst TX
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
- id: mode
  label: Mode
  dtype: string
  default: steady
  options: [steady, robust, fast, brief, qpsk-1/5, qpsk-1/3, qpsk-1/2, qpsk-3/4, 8psk-2/3, 16apsk-3/4, 32apsk-4/5]
- id: amplitude
  label: Amplitude
  dtype: real
  default: '0.8'
- id: pad_before
  label: Pad Before
  dtype: int
  default: '0'
  hide: ${ 'none' if pad_before else 'part' }
- id: pad_after
  label: Pad After
  dtype: int
  default: '0'
  hide: ${ 'none' if pad_after else 'part' }
- id: pad_multiple
  label: Pad to Multiple
  dtype: int
  default: '1'
  hide: ${ 'part' if pad_multiple == 1 else 'none' }
- id: continuous
  label: Between Bursts
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Nothing, Zeros]
- id: length_tag_key
  label: Length Tag Key
  dtype: string
  default: packet_len
  hide: part
- id: max_backlog
  label: Max Backlog
  dtype: int
  default: '100000'
  hide: part

inputs:
- domain: message
  id: in

outputs:
- domain: stream
  dtype: complex
- domain: message
  id: error
  optional: true
- domain: message
  id: sent
  optional: true

asserts:
- ${ 0 < 2 * symbol_rate <= samp_rate <= 100000 * symbol_rate }
- ${ mode in ('steady', 'robust', 'fast', 'brief', 'qpsk-1/5', 'qpsk-1/3', 'qpsk-1/2', 'qpsk-3/4', '8psk-2/3', '16apsk-3/4', '32apsk-4/5') }
- ${ amplitude > 0 }
- ${ pad_before >= 0 and pad_after >= 0 and pad_multiple >= 1 }
- ${ len(length_tag_key) > 0 }
- ${ max_backlog > 0 }

templates:
  imports: from gnuradio import nlc
  make: nlc.burst_tx(samp_rate=${samp_rate}, symbol_rate=${symbol_rate}, amplitude=${amplitude}, pad_before=${pad_before}, pad_after=${pad_after}, pad_multiple=${pad_multiple}, continuous=${continuous}, length_tag_key=${length_tag_key}, max_backlog=${max_backlog}, mode=${mode})
  callbacks:
  - set_mode(${mode})

documentation: |-
  Turns each PDU of 1 to 4096 bytes into a burst for NLC Burst RX. A burst has a length tag, tx_sob and tx_eob.

  Sample Rate: at least twice the symbol rate. It need be no multiple of it.
  Symbol Rate: the signal is 1.35 times as wide.
  Mode: Robust for a path that fades or echoes. Steady for one that does not, and for 1.0 receivers. Fast for less airtime, and brief for up to 32 bytes. The rest are for long payloads, from the weakest path to the best. One receiver hears them all.
  Amplitude: no sample is larger. A radio needs less than 1.
  Pad Before, Pad After: zeros at each end of a burst, in samples.
  Pad to Multiple: more zeros follow until the length is a multiple of this. A HackRF needs 131072.
  Between Bursts: Nothing for a radio; Zeros for a simulated channel behind a throttle.
  Max Backlog: with more messages than this waiting, the oldest are refused.

  A message that cannot be sent leaves by `error`, with the cause in its metadata. One whose last sample has been written leaves by `sent`. A tx_time in the metadata becomes a tag.

file_format: 1
