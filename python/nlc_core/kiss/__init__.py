"""A packet modem that speaks KISS, such as Dire Wolf or a TNC, as a radio."""
