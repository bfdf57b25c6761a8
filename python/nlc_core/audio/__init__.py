"""A sound card, or WAV files, as a radio."""
