"""MicroPython runs this file at power-up."""

import micropython

# Before the slow imports: a stray 0x03 from a program that probes serial ports must not stop a rig.
micropython.kbd_intr(-1)

from rigfw.ports.boot import boot  # noqa: E402

boot()
