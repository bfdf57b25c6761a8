"""nlc-chat: a terminal for a station and a radio."""
