"""Radios as blocks, and what they and the example flowgraphs need to know about the hardware."""
