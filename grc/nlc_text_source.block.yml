id: nlc_text_source
label: NLC Text Source
category: '[NLC]'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_open
  default: ''
- id: interval
  label: Interval (s)
  dtype: real
  default: '1.0'
- id: repeat
  label: Repeat
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['Off', 'On']

outputs:
- domain: message
  id: out
- domain: message
  id: error
  optional: true

asserts:
- ${ interval >= 0 }
- ${ len(path) > 0 }

templates:
  imports: from gnuradio import nlc
  make: nlc.text_source(path=${path}, interval=${interval}, repeat=${repeat})

documentation: |-
  Sends each line of a text file as a PDU of UTF-8, then lets the flowgraph end. It reads UTF-8, UTF-16 and Windows-1252 with any line ends, and skips empty lines.

  File: a regular file, a named pipe, or - for standard input.
  Interval: seconds between lines. At 0 it sends as fast as the blocks downstream take them.
  Repeat: start again at the end of a regular file.

  A line that cannot be read is reported at `error`.

file_format: 1
