"""What this computer remembers of its rigs, in the user's own folder or in SOILRIG_HOME."""

import hashlib
import json
import os
import platform
import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any

VERSION = 1


def folder() -> Path:
    from platformdirs import user_state_path

    return Path(os.environ.get("SOILRIG_HOME") or user_state_path("soilrig", appauthor=False))


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()[:12]


def host_token() -> str:
    """The same for all of this user's processes, so that one that follows a killed one is not told `busy`."""
    return short_hash(f"{platform.node()} {folder()}")


def save(path: Path, content: dict[str, Any]) -> None:
    """Others see all of the file or none of it."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    draft = path.with_name(f"{secrets.token_hex(6)}.draft")
    draft.write_text(json.dumps({"version": VERSION, **content}), "utf-8")
    draft.replace(path)


def load(path: Path) -> dict[str, Any]:
    """Empty for a file that is gone, damaged or of another version."""
    try:
        content = json.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) and content.get("version") == VERSION else {}


def remember(kind: str, key: str, **content: str) -> None:
    """Keep a hint, such as where a rig was last found. Nothing depends on it, so a full disk is no error."""
    if not content.items() <= recall(kind, key).items():
        with suppress(OSError):
            save(folder() / kind / f"{short_hash(key)}.json", content)


def recall(kind: str, key: str) -> dict[str, Any]:
    return load(folder() / kind / f"{short_hash(key)}.json")
