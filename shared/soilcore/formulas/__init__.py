"""The formulas of the standards, in plain arithmetic, so that they take floats or numpy arrays alike."""
