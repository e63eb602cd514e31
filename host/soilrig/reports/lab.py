"""The lab's letterhead, set once: `lab.toml`, and `lab-logo.png` beside it."""

import io
import os
import tomllib
from dataclasses import dataclass
from pathlib import Path

from soilrig.errors import SoilrigError
from soilrig.exporting.files import replacing

VERSION = 1
FILE, LOGO = "lab.toml", "lab-logo.png"
KEYS = ("name", "address", "accreditation")
LARGEST_LOGO_MB, LOGO_PIXELS = 20, 800


@dataclass(frozen=True)
class Lab:
    name: str = ""
    address: str = ""
    accreditation: str = ""
    logo: bytes | None = None  # PNG


def home() -> Path:
    """Where this user's letterhead is kept."""
    from platformdirs import user_config_path

    return Path(os.environ.get("SOILRIG_HOME") or user_config_path("soilrig", appauthor=False))


def find_lab(near: Path) -> Lab:
    """The letterhead in this folder or the nearest above it; else the user's; else an empty one."""
    near = near.resolve()
    return load_lab(next((folder for folder in (near, *near.parents) if is_letterhead(folder / FILE)), None))


def is_letterhead(path: Path) -> bool:
    """A sheet may happen to have the same name."""
    return path.name == FILE and os.path.isfile(path) and "method" not in _read(path)


def load_lab(folder: Path | None = None) -> Lab:
    """The letterhead of exactly this folder, or the user's."""
    path = (folder or home()) / FILE
    if not path.is_file():
        return Lab()
    stored = _read(path)
    if stored.pop("version", VERSION) != VERSION:
        raise SoilrigError(
            f"{path}: it is for a newer soilrig; upgrade", f"{path}: файл новой версии; обновите soilrig"
        )
    if wrong := [key for key, value in stored.items() if key not in KEYS or not isinstance(value, str)]:
        raise SoilrigError(
            f"{path}: {wrong[0]}: the keys are {', '.join(KEYS)}, each with text in quotes; correct it",
            f"{path}: {wrong[0]}: допустимы ключи {', '.join(KEYS)} с текстом в кавычках; исправьте файл",
        )
    logo = path.with_name(LOGO)
    name, address, accreditation = (str(stored.get(key, "")) for key in KEYS)
    return Lab(name, address, accreditation, as_logo(logo.read_bytes(), str(logo)) if logo.is_file() else None)


def save_lab(lab: Lab, folder: Path | None = None) -> Path:
    """Keep the letterhead for the sheets in and below a folder, or for all of this user's."""
    import tomlkit

    path = (folder or home()) / FILE
    if path.is_file() and not is_letterhead(path):
        raise SoilrigError(f"{path}: this is a test's sheet; rename it first", f"{path}: это задание; переименуйте его")
    if lab.logo:
        with replacing(path.with_name(LOGO)) as scratch:
            scratch.write_bytes(as_logo(lab.logo, "logo"))
    else:
        path.with_name(LOGO).unlink(missing_ok=True)
    with replacing(path) as scratch:
        scratch.write_text(tomlkit.dumps({"version": VERSION, **{key: getattr(lab, key) for key in KEYS}}), "utf-8")
    return path


def as_logo(picture: bytes, source: str) -> bytes:
    """Any common picture, as a PNG of a letterhead's size."""
    from PIL import Image, ImageOps

    try:
        if len(picture) > LARGEST_LOGO_MB << 20:
            raise ValueError
        with Image.open(io.BytesIO(picture), formats=("PNG", "JPEG", "GIF", "BMP", "WEBP")) as image:
            logo = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise SoilrigError(
            f"{source}: this is no picture that can be used; give a PNG or JPEG of up to {LARGEST_LOGO_MB} MB",
            f"{source}: не удаётся прочитать изображение; нужен файл PNG или JPEG до {LARGEST_LOGO_MB} МБ",
        ) from None
    logo.thumbnail((LOGO_PIXELS, LOGO_PIXELS))
    logo.save(stream := io.BytesIO(), "PNG")
    return stream.getvalue()


def _read(path: Path) -> dict[str, object]:
    from soilrig.readers.decoding import read_text

    try:
        return tomllib.loads(read_text(path, 5))
    except tomllib.TOMLDecodeError as error:
        raise SoilrigError(
            f"{path}: {error}; correct it, or delete it and run `soilrig lab`",
            f"{path}: {error}; исправьте файл или удалите его и выполните `soilrig lab`",
        ) from None
