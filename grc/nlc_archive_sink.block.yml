id: nlc_archive_sink
label: NLC Archive Sink
category: '[NLC]'
flags: [python]

parameters:
- id: path
  label: Archive
  dtype: file_save
  default: log.nlca
- id: max_backlog
  label: Max Backlog
  dtype: int
  default: '100000'
  hide: part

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

asserts:
- ${ len(path) > 0 }
- ${ max_backlog > 0 }

templates:
  imports: from gnuradio import nlc
  make: nlc.archive_sink(path=${path}, max_backlog=${max_backlog})

documentation: |-
  Keeps each message in a compressed archive, with the time and with the `snr_db` and `label` of its metadata. `nlc archive search` finds it at once, also while the flowgraph runs.

  Archive: the file to add to. It is made if there is none, and has one writer at a time.
  Max Backlog: with more messages than this waiting, the oldest are refused.

  A message that cannot be stored, as on a full disk, leaves by `error`, with the cause in its metadata.

  A message that is safe on the disk leaves by `written`. Connect that to NLC Station's `confirm`, and the station acknowledges nothing else.

file_format: 1
