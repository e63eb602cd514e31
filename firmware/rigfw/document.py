"""An upload or a file, in pieces: after days of running, the heap may have no 24 kB in one place."""

from binascii import crc32

from rigfw.hal import Storage

_PIECE = 1024


class Document:
    """Like bytes, as far as a `Programme` needs. Once it is in flash, it keeps only the piece last read."""

    def __init__(self) -> None:
        self.crc = 0
        self._size = 0
        self._pieces: dict[int, bytes] = {}
        self._storage: Storage | None = None
        self._name = ""

    @classmethod
    def stored(cls, storage: Storage, name: str) -> "Document":
        document = cls()
        document._storage, document._name = storage, name
        while len(document._piece(document._size // _PIECE)) == _PIECE:
            document._size += _PIECE
        document._size += len(document._piece(document._size // _PIECE))
        return document

    def add(self, data: bytes) -> None:
        self.crc = crc32(data, self.crc)
        while data:
            index, room = self._size // _PIECE, _PIECE - self._size % _PIECE
            self._pieces[index] = self._piece(index) + data[:room]
            self._size += min(room, len(data))
            data = data[room:]

    def save(self, storage: Storage, name: str) -> None:
        storage.replace(name, *[self._piece(at // _PIECE) for at in range(0, self._size, _PIECE)])
        self._storage, self._name, self._pieces = storage, name, {}

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, part: slice) -> bytes:
        start: int = part.start or 0
        stop: int = min(part.stop, self._size)
        indices = range(start // _PIECE, (stop + _PIECE - 1) // _PIECE)
        return b"".join([self._piece(i)[max(0, start - i * _PIECE) : stop - i * _PIECE] for i in indices])

    def find(self, byte: bytes, start: int = 0) -> int:
        while start < self._size:
            offset = start % _PIECE
            found = self._piece(start // _PIECE).find(byte, offset)
            if found >= 0:
                return start - offset + found
            start += _PIECE - offset
        return -1

    def _piece(self, index: int) -> bytes:
        if self._storage is not None and index not in self._pieces:
            self._pieces = {index: self._storage.read(self._name, index * _PIECE, _PIECE)}
        return self._pieces.get(index, b"")
