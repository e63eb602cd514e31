"""From power-up to the main loop, or to the REPL when the board is to be flashed or cannot run."""

import io
import json
import os
import sys
from binascii import hexlify
from time import ticks_diff, ticks_ms

import machine

from rigfw import drivers
from rigfw.hal import Hardware
from rigfw.ports.flash import Flash, exists
from rigfw.ports.heap import Heap

MAINTENANCE = "/maintenance"  # while this file exists, the firmware does not start
_CRASHES = "/crashes"  # a byte for each crash in a row that came soon after a start
_SOON_MS = 5000
_MOST_CRASHES = 3


def boot() -> None:
    storage = Flash()
    document = storage.read("rig.json")
    if not document:
        print("soilrig: this board has no rig yet. Run `soilrig flash`.")
        return
    config = json.loads(document)
    del document
    drivers.park(config)
    if exists(MAINTENANCE):
        print("soilrig: maintenance. Run `soilrig flash` to finish it.")
        return
    if exists(_CRASHES) and os.stat(_CRASHES)[6] >= _MOST_CRASHES:
        # Restarting for ever would leave no way to flash a cure. The next power-up tries again.
        os.remove(_CRASHES)
        print("soilrig: the firmware keeps failing. Run `soilrig flash`; the records are kept.")
        return

    # Imported late, so that the outputs are safe first, and stay so if a file is damaged.
    heap = Heap()
    from rigfw.controller import Controller
    from rigfw.ports.loop import Loop

    chip = __import__("rigfw.ports." + sys.platform, None, None, ("Chip",)).Chip()
    hardware = Hardware(hexlify(machine.unique_id()).decode(), chip.serial(), storage, chip.reset_cause())
    drivers.build(config, chip, hardware)
    heap.release()
    controller = Controller(config, hardware)
    loop = Loop(config, hardware, controller, heap)
    started = ticks_ms()
    settled = False
    try:
        while not controller.maintenance:
            loop.turn()
            if not settled and ticks_diff(ticks_ms(), started) > _SOON_MS:
                settled = True
                if exists(_CRASHES):
                    os.remove(_CRASHES)
        loop.drain()
        _mark(MAINTENANCE)
    except BaseException as error:
        for axis in hardware.axes.values():
            axis.halt()
        if not settled:
            _mark(_CRASHES)
        controller.crash(_describe(error))
    finally:
        machine.reset()  # the watchdog cannot be stopped in any other way


def _mark(path: str) -> None:
    with open(path, "ab") as file:
        file.write(b".")


def _describe(error: BaseException) -> str:
    """The error, then the places where it was raised, innermost first."""
    text = io.StringIO()
    sys.print_exception(error, text)
    lines = [line.strip() for line in text.getvalue().strip().split("\n")[1:]]
    lines.reverse()
    return "; ".join(lines[:3])
