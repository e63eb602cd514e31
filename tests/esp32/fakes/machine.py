"""As much of the ESP32's `machine` as the firmware uses, with the refusals of the real one."""

import world

PWRON_RESET, HARD_RESET, WDT_RESET = 1, 2, 3
PWM = None  # this rig has none


class Pin:
    IN, OUT, OPEN_DRAIN, PULL_UP = 1, 3, 7, 2

    def __init__(self, number, mode=None, pull=None, *, value=None):
        if number >= 34 and mode in (Pin.OUT, Pin.OPEN_DRAIN):
            raise ValueError("pin can only be input")
        self.number = number
        if pull == Pin.PULL_UP and number < 34:
            world.pulled_up.add(number)
        if value is not None:
            self.value(value)

    def value(self, level=None):
        if level is None:
            return world.read(self.number)
        return world.drive(self.number, int(bool(level)))


class SPI:
    """Mode 0, first bit highest. MOSI may rest high until the first transfer."""

    def __init__(self, number, *, baudrate, sck, mosi, miso):
        if number not in (1, 2):
            raise ValueError("no such SPI")
        self._mosi, self._miso, self._bit_us = mosi.number, miso.number, 1_000_000 // baudrate
        world.drive(self._mosi, 1)

    def write_readinto(self, sent, received):
        if len(sent) != len(received) or len(sent) % 4:
            world.fault("a DMA buffer of an odd size")
        for at, byte in enumerate(sent):
            word = 0
            for bit in range(7, -1, -1):
                world.drive(self._mosi, byte >> bit & 1)
                world.now += self._bit_us
                word = word << 1 | world.read(self._miso)
            received[at] = word

    def write(self, sent):
        self.write_readinto(sent, bytearray(len(sent)))


class I2C:
    def __init__(self, number, *, sda, scl, freq, timeout):
        if number not in (0, 1):
            raise ValueError("no such I2C")
        self._ticks = timeout // 10_000  # as MicroPython 1.29 hands it to the system

    def _reach(self, address):
        world.now += 150
        if address != 72 or not self._ticks:
            raise OSError(116)

    def writeto_mem(self, address, register, data):
        self._reach(address)
        world.ads1115.write(register, data[0] << 8 | data[1])

    def readfrom_mem_into(self, address, register, buffer):
        self._reach(address)
        buffer[0], buffer[1] = divmod(world.ads1115.read(register), 256)


class DAC:
    def __init__(self, pin):
        if pin.number not in (25, 26):
            raise ValueError("invalid Pin for DAC")
        self._pin = pin.number

    def write(self, level):
        if not 0 <= level <= 255:
            raise ValueError("value out of range")
        world.dac[self._pin] = level


class WDT:
    def __init__(self, *, timeout):
        self._timeout_us, self._fed_us = 1000 * timeout, world.now

    def feed(self):
        if world.now - self._fed_us > self._timeout_us:
            world.fault("the watchdog bit")
        self._fed_us = world.now


def unique_id():
    return b"\x24\x6f\x28\x00\x00\x01"


def reset_cause():
    return PWRON_RESET


def reset():
    world.host.turn(reset=True)
