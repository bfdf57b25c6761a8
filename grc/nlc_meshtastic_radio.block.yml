id: nlc_meshtastic_radio
label: NLC Meshtastic Radio
category: '[NLC]'
flags: [python, throttle]

parameters:
- id: modem
  label: Node
  dtype: string
  default: ''
  hide: none
- id: channel
  label: Channel
  dtype: int
  default: '0'
- id: duty_cycle
  label: Duty Cycle
  dtype: real
  default: '0.1'
- id: listen
  label: Listen Only
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['Off', 'On']
  hide: ${ 'none' if listen else 'part' }

inputs:
- domain: message
  id: in
  optional: true

outputs:
- domain: message
  id: out
  optional: true
- domain: message
  id: error
  optional: true

asserts:
- ${ len(modem) > 0 }
- ${ 0 <= channel <= 7 }
- ${ 0.01 <= duty_cycle <= 1 }

templates:
  imports: from gnuradio import nlc
  make: nlc.meshtastic_radio(modem=${modem}, channel=${channel}, duty_cycle=${duty_cycle}, listen=${listen})

documentation: |-
  Broadcasts each PDU through a Meshtastic node, and gives those of other gr-nlc stations at `out`. It needs the Python package meshtastic.

  Node: HOST, HOST:PORT (usually 4403), or the path of a serial port. It must be there at the start. If it goes away, the block says so and reconnects.
  Channel: the index of one that is set up on the node.
  Duty Cycle: each packet is followed by the silence that keeps this share. Leave the station's own at 1.

  Every packet is repeated across the whole mesh, so give the NLC Station 3 retries, and an MTU of 231.

  A packet that cannot be sent leaves by `error`, with the cause in its metadata.

file_format: 1
