"""Board files: a rig's wiring as TOML, checked against its chip and turned into the `rig` document (docs/boards.md)."""

from soilrig.boards.loading import board_names, board_path, load_board

__all__ = ["board_names", "board_path", "load_board"]
