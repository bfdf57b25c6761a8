"""Keeps the conversation in a searchable archive."""

from contextlib import suppress
from datetime import datetime, timezone
from pathlib import Path

from nlc_core import ArchiveWriter, Error

# An archive holds no more. A wild figure is left out, since the message is what matters.
MAX_SNR_DB = 1000


class Log:
    def __init__(self, path: Path) -> None:
        self.writer = ArchiveWriter(path)

    def add(self, text: bytes, sender: str, snr_db: float | None = None) -> None:
        """Returns once the record is synced. Raises nlc.Error if it cannot be."""
        if snr_db is not None and not abs(snr_db) <= MAX_SNR_DB:
            snr_db = None
        self.writer.append(text, sender, datetime.now(timezone.utc), snr_db)

    def close(self) -> None:
        # The records are safe without it, only not yet compressed.
        with suppress(Error):
            self.writer.fold_if_quick()
        self.writer.close()
