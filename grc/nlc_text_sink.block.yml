id: nlc_text_sink
label: NLC Text Sink
category: '[NLC]'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_save
  default: ''
- id: prefix
  label: Prefix
  dtype: string
  default: ''

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: error
  optional: true
- domain: message
  id: written
  optional: true

templates:
  imports: from gnuradio import nlc
  make: nlc.text_sink(path=${path}, prefix=${prefix})

documentation: |-
  Shows each message on a line, with control characters escaped. Connected to an `error` port, it shows the cause.

  File: a file to append to. Empty means the console.
  Prefix: starts each line.

  A message that has been written leaves by `written`. Connect that to NLC Station's `confirm`, and the station acknowledges nothing else.

file_format: 1
