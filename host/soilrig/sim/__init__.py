"""The simulated rig: the real firmware, on a virtual clock, wired to a model of frame and soil."""
