"""Where the chat was up to version 1.1. It is nlc_core.chat now."""
