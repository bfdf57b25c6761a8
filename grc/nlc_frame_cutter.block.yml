id: nlc_frame_cutter
label: NLC Frame Cutter
category: '[NLC]'
flags: [python]

parameters:
- id: input
  label: Input
  dtype: enum
  default: pdus
  options: [pdus, stream]
  option_labels: [PDUs, Byte Stream]
  hide: part
- id: models
  label: Models
  dtype: raw
  default: '[]'
  hide: part
- id: max_backlog
  label: Max Backlog
  dtype: int
  default: '100000'
  hide: part

inputs:
- domain: stream
  dtype: byte
  hide: ${ input != 'stream' }
- domain: message
  id: in
  hide: ${ input != 'pdus' }

outputs:
- domain: message
  id: out
- domain: message
  id: error
  optional: true

asserts:
- ${ isinstance(models, (list, tuple)) }
- ${ max_backlog > 0 }

templates:
  imports: from gnuradio import nlc
  make: nlc.frame_cutter(models=${models}, max_backlog=${max_backlog})

documentation: |-
  Cuts sealed frames out of a byte stream, such as TCP or a serial port, and finds the next frame after damage. Turn Seal on at the encoder, and connect `out` to a decoder.

  Input: PDUs of any size, as from Socket PDU, or a stream of bytes.
  Models: a list of the models of your own to expect.
  Max Backlog: with more PDUs than this waiting, the oldest are refused.

  Bytes between frames leave by `error`, but for runs of zeros, which are padding.

file_format: 1
