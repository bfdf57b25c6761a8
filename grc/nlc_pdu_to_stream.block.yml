id: nlc_pdu_to_stream
label: NLC PDU to Stream
category: '[NLC]'
flags: [python]

parameters:
- id: length_tag_key
  label: Length Tag Key
  dtype: string
  default: packet_len
- id: max_bytes
  label: Max Bytes
  dtype: int
  default: '0'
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
  dtype: byte
- domain: message
  id: error
  optional: true

asserts:
- ${ len(length_tag_key) > 0 }
- ${ max_bytes >= 0 }
- ${ max_backlog > 0 }

templates:
  imports: from gnuradio import nlc
  make: nlc.pdu_to_stream(length_tag_key=${length_tag_key}, max_bytes=${max_bytes}, max_backlog=${max_backlog})

documentation: |-
  Turns byte PDUs into a tagged stream. Unlike PDU to Tagged Stream, it sends all that is queued before the flowgraph ends.

  Length Tag Key: the tag that starts a packet and holds its length.
  Max Bytes: the longest packet that the blocks downstream can take; 0 for any.
  Max Backlog: with more messages than this waiting, the oldest are refused.

  A message that cannot be served leaves by `error`, with the cause in its metadata. The next one is served as usual.

file_format: 1
