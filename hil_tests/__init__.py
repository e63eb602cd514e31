"""Tests that speak to a rig over its link: simulated, emulated or real (docs/emulator.md)."""
