"""The official MicroPython image on an emulated RP2040, with models of the chips around it."""
