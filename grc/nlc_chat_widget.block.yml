id: nlc_chat_widget
label: NLC Chat Widget
category: '[NLC]'
flags: [python, need_qt_gui]

parameters:
- id: station
  label: Station ID
  dtype: name
  default: nlc_station_0
- id: history
  label: History
  dtype: int
  default: '1000'
  hide: part
- id: addressee
  label: Addressee Field
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [Shown, Hidden]
  hide: ${ 'part' if addressee else 'none' }
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- domain: message
  id: received
  optional: true
- domain: message
  id: status
  optional: true
- domain: message
  id: error
  optional: true
- domain: message
  id: attempt
  optional: true

outputs:
- domain: message
  id: send
  optional: true

asserts:
- ${ history > 0 }

templates:
  imports: from gnuradio import nlc
  make: |-
    nlc.chat_widget(station=${'self.' + station if station else None}, history=${history}, addressee=${addressee})
    ${gui_hint() % ('self.%s.qwidget()' % id)}

documentation: |-
  Shows a station's conversation in the flowgraph's window, and sends what you type. Connect `send` to the NLC Station's, and the station's `received`, `status`, `attempt` and `error` to this block's. A radio's `error` may go there too.

  Station ID: the ID of that NLC Station block, which counts a message's bytes and airtime as you type. For a listening station there is no entry line.
  History: how many entries are kept.
  Addressee Field: a message to a call sign is confirmed, or marked as failed. Hide the field if the radio cannot receive; every message is then a broadcast.

  Markup and control characters show as text.

file_format: 1
