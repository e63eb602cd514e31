"""Criteria, formulas, the programme's form and the wire format. Runs on MicroPython and CPython alike."""

VERSION = "0.1.0"
