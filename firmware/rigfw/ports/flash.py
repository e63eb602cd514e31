"""Storage in a folder of the board's littlefs, which commits a file as a whole when it is closed or renamed."""

import os

from rigfw.hal import Storage

_DRAFT = ".draft"


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


class Flash(Storage):
    def __init__(self, folder: str = "/data") -> None:
        self._folder = folder
        if not exists(folder):
            os.mkdir(folder)
        self.remove(_DRAFT)

    def names(self) -> "list[str]":
        return [name for name in os.listdir(self._folder) if name != _DRAFT]

    def read(self, name: str, at: int = 0, size: int = -1) -> bytes:
        path = self._folder + "/" + name
        try:
            with open(path, "rb") as file:
                if size < 0:  # one allocation, where read() would grow a buffer again and again
                    size = max(0, file.seek(0, 2) - at)
                file.seek(at)
                data: bytes = file.read(size)
                return data
        except OSError:
            if exists(path):
                raise
            return b""

    def append(self, name: str, *pieces: bytes) -> None:
        self._write(name, "ab", pieces)

    def replace(self, name: str, *pieces: bytes) -> None:
        try:
            self._write(_DRAFT, "wb", pieces)
            os.rename(self._folder + "/" + _DRAFT, self._folder + "/" + name)
        except OSError:
            self.remove(_DRAFT)
            raise

    def remove(self, name: str) -> None:
        path = self._folder + "/" + name
        if exists(path):
            os.remove(path)

    def free(self) -> int:
        figures = os.statvfs(self._folder)
        return int(figures[0] * figures[3])

    def _write(self, name: str, mode: str, pieces: "tuple[bytes, ...]") -> None:
        with open(self._folder + "/" + name, mode) as file:
            for piece in pieces:
                if file.write(piece) != len(piece):
                    raise OSError(28)  # ENOSPC
