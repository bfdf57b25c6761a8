"""Where a recording's files lie: in a folder, or in an archive that is read in place."""

import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, Protocol

# What a damaged archive raises. zipfile has RuntimeError for passwords and unknown methods.
ARCHIVE_ERRORS = (
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    RuntimeError,
)


class Container(Protocol):
    def size(self, name: str) -> int:
        """Raises OSError if there is no such file."""

    def open(self, name: str) -> AbstractContextManager[IO[bytes]]:
        """Likewise."""

    def describe(self, name: str) -> str:
        """What to call the file in a message."""


class FileSystem:
    def size(self, name: str) -> int:
        if not Path(name).exists():
            raise FileNotFoundError(f"there is no file {name}")
        if not Path(name).is_file():
            raise OSError(f"{name} is not a regular file")
        return Path(name).stat().st_size

    def open(self, name: str) -> AbstractContextManager[IO[bytes]]:
        self.size(name)
        return open(name, "rb")

    def describe(self, name: str) -> str:
        return name


class Archive:
    """A tar file, compressed or not, or a zip file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.members: dict[str, tarfile.TarInfo | zipfile.ZipInfo]
        with FileSystem().open(str(path)) as file:
            is_zip = file.read(4) == b"PK\3\4"
        if is_zip:
            with zipfile.ZipFile(path) as zipped:
                self.members = {member.filename: member for member in zipped.infolist()}
        else:
            with tarfile.open(path) as tar:
                self.members = {member.name: member for member in tar if member.isfile()}

    def member(self, name: str) -> tarfile.TarInfo | zipfile.ZipInfo:
        if name not in self.members:
            raise FileNotFoundError(f"{self.path} holds no file {name}")
        return self.members[name]

    def size(self, name: str) -> int:
        member = self.member(name)
        return member.file_size if isinstance(member, zipfile.ZipInfo) else member.size

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        member = self.member(name)
        if isinstance(member, zipfile.ZipInfo):
            with zipfile.ZipFile(self.path) as zipped, zipped.open(member) as file:
                yield file
        else:
            with tarfile.open(self.path) as tar:
                content = tar.extractfile(member)
                assert content, "only regular files are listed"
                yield content

    def describe(self, name: str) -> str:
        return f"{name} in {self.path}"
