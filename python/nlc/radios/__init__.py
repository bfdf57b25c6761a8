"""What the chat and the example flowgraphs both need to know about radios."""
