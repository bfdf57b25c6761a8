id: nlc_gmsk_tx
label: NLC Stock GMSK Tx
category: '[NLC]'
flags: [python]

parameters:
- id: samples_per_symbol
  label: Samples/Symbol
  dtype: int
  default: '4'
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

asserts:
- ${ samples_per_symbol >= 2 }
- ${ max_backlog > 0 }

templates:
  imports: from gnuradio import nlc
  make: nlc.gmsk_tx(samples_per_symbol=${samples_per_symbol}, max_backlog=${max_backlog})

documentation: |-
  GNU Radio's stock packet chain in one block: preamble, access code, length, CRC-32 and GMSK with BT 0.5. It has no error correction. Packets may have up to 4091 bytes.

  Max Backlog: with more messages than this waiting, the oldest are refused.

  A message that cannot be served leaves by `error`, with the cause in its metadata. The next one is served as usual.

file_format: 1
