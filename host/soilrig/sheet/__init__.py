"""The sheet: a TOML file that describes a test."""
