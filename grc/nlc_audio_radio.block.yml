id: nlc_audio_radio
label: NLC Sound Card Radio
category: '[NLC]'
flags: [python, throttle]

parameters:
- id: input_device
  label: Input Device
  dtype: string
  default: ''
- id: output_device
  label: Output Device
  dtype: string
  default: ''
- id: symbol_rate
  label: Symbol Rate
  dtype: real
  default: '1200'
- id: mode
  label: Mode
  dtype: string
  default: robust
  options: [steady, robust, fast, brief, qpsk-1/5, qpsk-1/3, qpsk-1/2, qpsk-3/4, 8psk-2/3, 16apsk-3/4, 32apsk-4/5]
- id: level
  label: Level
  dtype: real
  default: '0.5'
- id: tuning
  label: Tuning Tone
  dtype: raw
  default: 'False'
  hide: part
- id: listen
  label: Listen Only
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: ptt
  label: Keying
  dtype: string
  default: vox
  options: [vox, rigctld, rigctld-data]
  option_labels: [VOX or loudspeaker, rigctld, rigctld (data socket)]
- id: rigctld
  label: rigctld Address
  dtype: string
  default: 127.0.0.1:4532
  hide: ${ 'part' if ptt == 'vox' else 'none' }
- id: center
  label: Centre (Hz)
  category: Signal
  dtype: real
  default: '1500'
  hide: part
- id: max_freq_offset
  label: Max Offset (Hz)
  category: Signal
  dtype: real
  default: '300'
  hide: part
- id: lsb
  label: Lower Sideband
  category: Signal
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if lsb else 'part' }
- id: lead_in
  label: Lead-in (s)
  category: Timing
  dtype: real
  default: '0.25'
  hide: part
- id: tail
  label: Tail (s)
  category: Timing
  dtype: real
  default: '0.15'
  hide: part
- id: max_transmit
  label: Max Transmission (s)
  category: Timing
  dtype: raw
  default: None
  hide: part
# Mako, which fills in the templates, keeps the name `buffer` for itself.
- id: card_buffer
  label: Card Buffer (s)
  category: Timing
  dtype: real
  default: '0.16'
  hide: part
- id: wav_in
  label: Read WAV
  category: Files
  dtype: file_open
  default: ''
  hide: ${ 'none' if wav_in else 'part' }
- id: wav_out
  label: Write WAV
  category: Files
  dtype: file_save
  default: ''
  hide: ${ 'none' if wav_out else 'part' }
- id: record
  label: Record Input
  category: Files
  dtype: file_save
  default: ''
  hide: ${ 'none' if record else 'part' }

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
- domain: message
  id: meter
  optional: true

asserts:
- ${ 18.75 <= symbol_rate <= 2 * min(center - 300, 2700 - center) / 1.35 }
- ${ 0 <= max_freq_offset <= center - 0.675 * symbol_rate }
- ${ mode in ('steady', 'robust', 'fast', 'brief', 'qpsk-1/5', 'qpsk-1/3', 'qpsk-1/2', 'qpsk-3/4', '8psk-2/3', '16apsk-3/4', '32apsk-4/5') }
- ${ ptt in ('vox', 'rigctld', 'rigctld-data') }
- ${ 0.001 <= level <= 1 }
- ${ 0 <= lead_in <= 10 and 0 <= tail <= 10 }
- ${ max_transmit is None or 1 <= max_transmit <= 600 }
- ${ 0.02 <= card_buffer <= 2 }

templates:
  imports: from gnuradio import nlc
  make: nlc.audio_radio(input_device=${input_device}, output_device=${output_device}, symbol_rate=${symbol_rate}, mode=${mode}, center=${center}, max_freq_offset=${max_freq_offset}, level=${level}, lsb=${lsb}, ptt=${ptt}, rigctld=${rigctld}, lead_in=${lead_in}, tail=${tail}, max_transmit=${max_transmit}, buffer=${card_buffer}, wav_in=${wav_in}, wav_out=${wav_out}, record=${record}, listen=${listen})
  callbacks:
  - set_level(${level})
  - set_tuning(${tuning})

documentation: |-
  Sends and hears packets as audio inside 300 to 2,700 Hz: through an SSB or FM radio, a loudspeaker and a microphone, or WAV files. Give the station this block's symbol_rate, mode and turnaround.

  Input Device, Output Device: ALSA's names, which `nlc-chat --list-devices` shows. Empty is the system's default.
  Symbol Rate, Mode: for packets whose station does not adapt. 1200, each halving down to 18.75, and 1777.8 are always heard; give any other rate at both ends.
  Level: the audio's peak, where 1 is full scale. A slider may set it while it runs.
  Tuning Tone: a button's variable. A tone is sent from when that turns true until it turns false, for at most 10 s.
  Keying: by the lead-in alone, or through Hamlib's rigctld. The radio is unkeyed however the program ends.
  Max Offset: how far an SSB radio may be mistuned.
  Lower Sideband: mirrors the audio, so that an LSB radio can work a USB one.
  Lead-in: sound before each burst, while the radio keys up.
  Tail: silence after it. With VOX, set it to the radio's VOX delay.
  Max Transmission: a packet that would take longer is refused. None allows 100 s of bursts, or a packet of 128 bytes if that takes longer.
  Card Buffer: the silence that waits in the card, which a transmission must follow.
  Read WAV, Write WAV: in place of the sound card. Record Input: saves what the card hears. No file is replaced.

  What cannot be sent or corrected leaves by `error`, with the cause in its metadata. `spectrum` suits a waterfall or a frequency sink of type Complex Message, with a bandwidth of 8000 Hz and this block's centre. `meter` has the input's peak in dBFS, for a level gauge.

file_format: 1
