id: nlc_kiss_modem
label: NLC KISS Modem
category: '[NLC]'
flags: [python, throttle]

parameters:
- id: callsign
  label: Call Sign
  dtype: string
  default: ''
  hide: none
- id: modem
  label: Modem
  dtype: string
  default: 127.0.0.1:8001
- id: serial_speed
  label: Serial Speed
  dtype: int
  default: '0'
  hide: ${ 'none' if '/' in str(modem) else 'part' }
- id: bit_rate
  label: Bit Rate
  dtype: real
  default: '1200'
- id: turnaround
  label: Turnaround (s)
  dtype: real
  default: '0.8'
  hide: part
- id: kiss_port
  label: KISS Port
  dtype: int
  default: '0'
  hide: part
- id: listen
  label: Listen Only
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['Off', 'On']
  hide: ${ 'none' if listen else 'part' }
- id: ask_queue
  label: Ask Queue
  dtype: enum
  default: 'None'
  options: ['None', 'True', 'False']
  option_labels: [On port 8001, 'Yes', 'No']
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
  id: error
  optional: true

asserts:
- ${ listen or len(callsign) > 0 }
- ${ serial_speed >= 0 }
- ${ bit_rate > 0 }
- ${ turnaround >= 0 }
- ${ 0 <= kiss_port <= 15 }

templates:
  imports: from gnuradio import nlc
  make: nlc.kiss_modem(callsign=${callsign}, modem=${modem}, serial_speed=${serial_speed}, bit_rate=${bit_rate}, turnaround=${turnaround}, kiss_port=${kiss_port}, listen=${listen}, ask_queue=${ask_queue})

documentation: |-
  Sends each PDU through a KISS modem, such as Dire Wolf or a TNC, in an AX.25 UI frame addressed to NLC. Gives such frames from other stations at `out`, with the sender in the metadata `from`.

  Call Sign: 1 to 6 letters and digits, then maybe -0 to -15.
  Modem: HOST:PORT, or the path of a serial port. It must be there at the start. If it goes away, the block says so and reconnects.
  Serial Speed: of the serial port, such as 9600; 0 leaves the port as it is set.
  Bit Rate, Turnaround: the modem's speed on the air, and the seconds that it adds to a transmission. They do not set the modem; an NLC Station plans by them.
  KISS Port: the modem's radio to send on. All are heard.
  Ask Queue: ask Dire Wolf when a frame has left, so that a station repeats no sooner. A hardware TNC may take the question for a setting.

  Do not use an APRS channel: an IGate would upload these frames.

  A packet that cannot be sent leaves by `error`, with the cause in its metadata.

file_format: 1
