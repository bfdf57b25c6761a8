id: nlc_kiss_server
label: NLC KISS Server
category: '[NLC]'
flags: [python]

parameters:
- id: port
  label: Port
  dtype: int
  default: '8001'
- id: host
  label: Host
  dtype: string
  default: 127.0.0.1
  hide: ${ 'part' if host == '127.0.0.1' else 'none' }

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out

asserts:
- ${ 0 <= port <= 65535 }

templates:
  imports: from gnuradio import nlc
  make: nlc.kiss_server(port=${port}, host=${host})

documentation: |-
  Lets programs that speak KISS over TCP, such as an APRS client, send and hear their own frames through an NLC Station, beside its text.

  Connect out to the station's send_datagram, and its datagram to in.

  Host: the address to listen on. Whoever can reach it can key your transmitter, since KISS has no password.

file_format: 1
