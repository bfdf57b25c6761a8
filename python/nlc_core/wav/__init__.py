"""Reads and writes WAV files."""
