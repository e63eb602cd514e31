"""The host's side of the link to a board (docs/wire.md)."""

from soilrig.link.client import Client, Commands
from soilrig.link.connecting import connect
from soilrig.link.discovery import Found, find_port, find_rigs
from soilrig.link.transport import LinkDown, Stream
from soilrig.link.words import Refusal

__all__ = ["Client", "Commands", "Found", "LinkDown", "Refusal", "Stream", "connect", "find_port", "find_rigs"]
