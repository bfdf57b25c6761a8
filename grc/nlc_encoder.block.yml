id: nlc_encoder
label: NLC Encoder
category: '[NLC]'
flags: [python]

parameters:
- id: model
  label: Model
  dtype: string
  default: ''
  hide: none
- id: check
  label: Check
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['Off', 'On']
- id: bare
  label: Bare
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['Off', 'On']
- id: max_backlog
  label: Max Backlog
  dtype: int
  default: '100000'
  hide: part
- id: seal
  label: Seal
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['Off', 'On']
  hide: ${ 'none' if seal else 'part' }
- id: armor
  label: Armor
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['Off', 'On']
  hide: ${ 'none' if armor else 'part' }
- id: shared_text  # Companion's templates reserve the name `context`.
  label: Context
  dtype: string
  default: ''
  hide: ${ 'none' if shared_text else 'part' }

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out
- domain: message
  id: error
  optional: true

asserts:
- ${ max_backlog > 0 }
- ${ not (seal and bare) }
- ${ not (shared_text and bare) }

templates:
  imports: from gnuradio import nlc
  make: nlc.encoder(model=${model}, check=${check}, bare=${bare}, max_backlog=${max_backlog}, seal=${seal}, armor=${armor}, context=${shared_text})
  callbacks:
  - set_model(${model})
  - set_context(${shared_text})

documentation: |-
  Compresses each text message into one frame. It takes byte PDUs, symbols, and what the Message Edit Box sends, up to 65536 bytes.

  Model: a model's name (see `nlc models`) or a .nlcm file. Empty means the default model.
  Context: text that both ends hold and that messages resemble, such as a blank form or a typical report. Set the same on both ends. For a file, write open("form.txt").read().
  Seal: give each frame its length and a check, for 4 bytes. Use it on a link that has no CRC, or that pads, cuts or joins frames. Any decoder reads them.
  Armor: frames are printable ASCII, for a link that carries only text. Set it on both ends.
  Check: frames end in a CRC-16, which a zero byte of padding can fool; prefer Seal. Set it on both ends.
  Bare: frames have no tag. Set it, and the same model, on both ends.
  Max Backlog: with more messages than this waiting, the oldest are refused.

  A message that cannot be served leaves by `error`, with the cause in its metadata. The next one is served as usual.

file_format: 1
