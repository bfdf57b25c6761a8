id: nlc_decoder
label: NLC Decoder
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
- id: more_models
  label: More Models
  dtype: raw
  default: '[]'
  hide: part
- id: seal
  label: Sealed Only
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
- id: max_text
  label: Max Text
  dtype: int
  default: '65536'
  hide: part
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
- ${ isinstance(more_models, (list, tuple)) }
- ${ not (seal and bare) }
- ${ not (shared_text and bare) }
- ${ max_text > 0 }

templates:
  imports: from gnuradio import nlc
  make: nlc.decoder(model=${model}, check=${check}, bare=${bare}, max_backlog=${max_backlog}, more_models=${more_models}, seal=${seal}, armor=${armor}, max_text=${max_text}, context=${shared_text})
  callbacks:
  - set_model(${model})
  - set_context(${shared_text})

documentation: |-
  Turns each frame back into its exact text, as a byte PDU.

  Model: a model of your own, or the model of bare frames. A frame's tag finds the shipped models by itself.
  More Models: a list of further models of your own.
  Sealed Only: refuse frames that are not sealed. Sealed frames are read either way.
  Max Text: a frame is refused as soon as its text passes this many bytes. A low limit keeps a bad frame from holding up the rest.
  Armor: frames are printable ASCII, for a link that carries only text. Set it on both ends.
  Check: frames end in a CRC-16, which a zero byte of padding can fool; prefer Seal. Set it on both ends.
  Bare: frames have no tag. Set it, and the same model, on both ends.
  Max Backlog: with more messages than this waiting, the oldest are refused.

  A message that cannot be served leaves by `error`, with the cause in its metadata. The next one is served as usual.

file_format: 1
