"""Lines of the link and of the journal: `KIND NUMBER REST*CRC` (docs/wire.md)."""

from binascii import crc32

PROTOCOL = 1
MAX_LINE = 1024  # bytes, with the line feed
CHUNK = 384  # bytes of a document in one `put` or `get`
WINDOW = 64  # records that a board sends beyond the last acknowledged one


def encode(kind: str, number: int, rest: str) -> bytes:
    body = ("%s %d %s" % (kind, number, rest)).encode()
    if len(body) + 10 > MAX_LINE:
        raise ValueError("line too long")
    return body + ("*%08x\n" % crc32(body)).encode()


def decode(line: bytes) -> "tuple[str, int, str] | None":
    """Kind, number and rest; None for anything but an intact line."""
    line = line.strip()
    body = line[:-9]
    if len(line) >= MAX_LINE or line[-9:] != ("*%08x" % crc32(body)).encode():
        return None
    try:
        kind, number, rest = body.decode().split(" ", 2)
        return (kind, int(number), rest) if number.isdigit() else None
    except ValueError:
        return None


class Splitter:
    """Cuts a byte stream into lines. One that outgrows MAX_LINE is dropped whole."""

    def __init__(self) -> None:
        self._rest = b""

    def feed(self, data: bytes) -> "list[bytes]":
        lines = (self._rest + data).split(b"\n")
        self._rest = lines.pop()[:MAX_LINE]
        return [line for line in lines if 0 < len(line) < MAX_LINE]
