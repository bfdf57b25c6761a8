id: nlc_station
label: NLC Station
category: '[NLC]'
flags: [python, show_id]

parameters:
- id: callsign
  label: Call Sign
  dtype: string
  default: ''
- id: to
  label: To
  dtype: string
  default: ''
- id: model
  label: Model
  dtype: string
  default: world
- id: radio
  label: Radio ID
  dtype: name
  default: ''
  hide: ${ 'none' if radio else 'part' }
- id: symbol_rate
  label: Symbol Rate
  dtype: real
  default: '9600'
  hide: ${ 'all' if radio or bit_rate else 'none' }
- id: mode
  label: Mode
  dtype: string
  default: robust
  options: [steady, robust, fast, brief, qpsk-1/5, qpsk-1/3, qpsk-1/2, qpsk-3/4, 8psk-2/3, 16apsk-3/4, 32apsk-4/5]
  hide: ${ 'all' if radio or bit_rate else 'none' }
- id: bit_rate
  label: Bit Rate
  dtype: real
  default: '0'
  hide: ${ 'all' if radio else 'none' if bit_rate else 'part' }
- id: turnaround
  label: Turnaround (s)
  dtype: real
  default: '0.05'
  hide: ${ 'part' if turnaround == 0.05 else 'none' }
- id: listen
  label: Only Listen
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['Off', 'On']
  hide: ${ 'none' if listen else 'part' }
- id: mtu
  label: MTU
  category: Link
  dtype: int
  default: '128'
  hide: part
- id: retries
  label: Retries
  category: Link
  dtype: int
  default: '12'
  hide: part
- id: ack_timeout
  label: Ack Timeout (s)
  category: Link
  dtype: real
  default: '0'
  hide: ${ 'none' if ack_timeout else 'part' }
- id: duty_cycle
  label: Duty Cycle
  category: Link
  dtype: real
  default: '1'
  hide: ${ 'part' if duty_cycle == 1 else 'none' }
- id: duty_window
  label: Duty Window (s)
  category: Link
  dtype: real
  default: '3600'
  hide: part
- id: seal
  label: Seal
  category: Link
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['Off', 'On']
  hide: ${ 'none' if seal else 'part' }
- id: max_text
  label: Max Text
  category: Link
  dtype: int
  default: '16384'
  hide: part
- id: max_backlog
  label: Max Backlog
  category: Link
  dtype: int
  default: '100000'
  hide: part
- id: more_models
  label: More Models
  category: Link
  dtype: raw
  default: '[]'
  hide: part
- id: memory
  label: Memory File
  category: Link
  dtype: file_save
  default: ''
  hide: part
- id: old_chat
  label: Read 1.0 Chat
  category: Link
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['Off', 'On']
  hide: part
- id: carrier_sense
  label: Carrier Sense
  category: Link
  dtype: raw
  default: None
  options: [None, 'True', 'False']
  option_labels: [Automatic, 'On', 'Off']
  hide: ${ 'part' if carrier_sense is None else 'none' }
- id: adaptive
  label: Adapt Speed
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['Off', 'On']
  hide: none
- id: bandwidth
  label: Bandwidth (Hz)
  category: Adaptation
  dtype: real
  default: '0'
  hide: ${ 'all' if not adaptive else 'none' if bandwidth else 'part' }
- id: wait_for_others
  label: Wait for Others
  category: Adaptation
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['Off', 'On']
  hide: ${ 'part' if adaptive else 'all' }
- id: morse_id
  label: Morse ID
  category: Adaptation
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['Off', 'On']
  hide: ${ 'part' if adaptive else 'all' }
- id: use_context
  label: Use Context
  category: Link
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['Off', 'On']
  hide: ${ 'none' if use_context else 'part' }

inputs:
- domain: message
  id: send
  optional: true
- domain: message
  id: from_radio
  optional: true
- domain: message
  id: busy
  optional: true
- domain: message
  id: confirm
  optional: true
- domain: message
  id: send_datagram
  optional: true

outputs:
- domain: message
  id: received
  optional: true
- domain: message
  id: status
  optional: true
- domain: message
  id: to_radio
  optional: true
- domain: message
  id: error
  optional: true
- domain: message
  id: attempt
  optional: true
- domain: message
  id: datagram
  optional: true

asserts:
- ${ 16 <= mtu <= 4096 }
- ${ retries >= 0 and ack_timeout >= 0 and turnaround >= 0 }
- ${ symbol_rate > 0 and bit_rate >= 0 and bandwidth >= 0 }
- ${ mode in ('steady', 'robust', 'fast', 'brief', 'qpsk-1/5', 'qpsk-1/3', 'qpsk-1/2', 'qpsk-3/4', '8psk-2/3', '16apsk-3/4', '32apsk-4/5') }
- ${ 0 < duty_cycle <= 1 and duty_window > 0 }
- ${ 0 < max_text <= 65536 and max_backlog > 0 }
- ${ isinstance(more_models, (list, tuple)) }

templates:
  imports: from gnuradio import nlc
  make: |-
    <%
        # A KISS modem has a bit rate, and the other radios a symbol rate and a mode.
        def of_radio(name, own):
            return "getattr(self.%s, '%s', %s)" % (radio, name, own) if radio else own
    %>\
    nlc.station(callsign=${callsign}, model=${model}, mtu=${mtu}, retries=${retries}, ack_timeout=${ack_timeout}, symbol_rate=${of_radio('symbol_rate', symbol_rate)}, mode=${of_radio('mode', mode)}, turnaround=${'max(self.%s.turnaround, %s)' % (radio, turnaround) if radio else turnaround}, bit_rate=${of_radio('bit_rate', bit_rate)}, duty_cycle=${duty_cycle}, duty_window=${duty_window}, to=${to}, listen=${listen}, seal=${seal}, max_text=${max_text}, max_backlog=${max_backlog}, more_models=${more_models}, memory=${memory}, old_chat=${old_chat}, carrier_sense=${carrier_sense}, adaptive=${adaptive}, bandwidth=${bandwidth}, wait_for_others=${wait_for_others}, morse_id=${morse_id}, context=${use_context})
  callbacks:
  - set_to(${to})

documentation: |-
  Sends text under your call sign, repeats it until it is confirmed, and shows each message that arrives once and in order.

  Connect to_radio, from_radio and busy to a radio block, or to NLC Burst TX and NLC Burst RX. With busy connected it listens before it sends.

  Call Sign: up to 16 letters, digits, / and -. Without one it only listens.
  To: the station that text is for, unless its metadata has `to`. Empty for a broadcast, which is not confirmed.
  Radio ID: needed only if other blocks lie between to_radio and the radio. That block's settings at the start then take the place of the next three.
  Symbol Rate, Mode: how long a packet takes. NLC Burst TX or a radio block at to_radio tells that itself.
  Bit Rate: in their place, for a modem that is not ours, such as 1200 for packet radio.
  Turnaround: what the slowest radio on the channel adds to a transmission.
  Only Listen: never transmit, and show all messages, whoever they are for.
  MTU: no packet has more bytes. A longer message goes in fragments.
  Retries: how often to send again with no answer, before a message fails.
  Ack Timeout: from the end of a packet until it is taken for lost. With 0 it suits the modem.
  Duty Cycle, Duty Window: it transmits for at most this share of any such time; 0.1 is 10%.
  Seal: for a modem that pads packets or has no CRC. Set it on both ends.
  Max Text: the longest text to send or to show, in bytes.
  Memory File: where it keeps which messages it has shown, so that it shows none again after a restart.
  Read 1.0 Chat: also read the packets of version 1.0's chat that have a call sign of under three characters, and so look like plain frames.
  Carrier Sense: wait for a clear channel, and take turns. Automatic turns it on with busy connected, a Bit Rate, or a radio that shares a channel.
  Adapt Speed: choose the mode, symbol rate and packet size for each path, use short headers, and identify in ASCII. Off, it sends only what version 1.1 does.
  Bandwidth: the widest signal that it may then choose; 0 is any.
  Wait for Others: a message waits up to 10 s while any signal is in its way.
  Morse ID: identify in Morse too.
  Use Context: code a message against the last four to the same station. A listener who misses one cannot read on.

  `attempt` gives a message each time it is repeated, or goes at a speed that was chosen.

  `status` gives each message with `state`: sent, then delivered or failed. What cannot be sent or read leaves by `error`.

  With `confirm` connected, a message from `received` is acknowledged only once it has come back there, as from the `written` port of NLC Archive Sink.

  `send_datagram` and `datagram` carry other programs' frames as they are; connect them to an NLC KISS Server.

file_format: 1
