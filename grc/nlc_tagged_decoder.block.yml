id: nlc_tagged_decoder
label: NLC Tagged Decoder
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
- id: length_tag_key
  label: Length Tag Key
  dtype: string
  default: packet_len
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
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: byte
- domain: message
  id: error
  optional: true

asserts:
- ${ len(length_tag_key) > 0 }
- ${ isinstance(more_models, (list, tuple)) }
- ${ not (seal and bare) }
- ${ not (shared_text and bare) }
- ${ max_text > 0 }

templates:
  imports: from gnuradio import nlc
  make: nlc.tagged_decoder(model=${model}, check=${check}, bare=${bare}, length_tag_key=${length_tag_key}, more_models=${more_models}, seal=${seal}, armor=${armor}, max_text=${max_text}, context=${shared_text})
  callbacks:
  - set_model(${model})
  - set_context(${shared_text})

documentation: |-
  Turns each frame of a tagged stream back into its exact text, and keeps its other tags.

  Model: a model of your own, or the model of bare frames. A frame's tag finds the shipped models by itself.
  More Models: a list of further models of your own.
  Sealed Only: refuse frames that are not sealed. Sealed frames are read either way.
  Max Text: a frame is refused as soon as its text passes this many bytes. A low limit keeps a bad frame from holding up the rest.
  Armor: frames are printable ASCII, for a link that carries only text. Set it on both ends.
  Check: frames end in a CRC-16, which a zero byte of padding can fool; prefer Seal. Set it on both ends.
  Bare: frames have no tag. Set it, and the same model, on both ends.
  Length Tag Key: the tag that starts a packet and holds its length.

  A message that cannot be served leaves by `error`, with the cause in its metadata. The next one is served as usual.

file_format: 1
