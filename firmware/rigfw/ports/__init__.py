"""What differs between chips, and the board's main loop. A port is the module named after `sys.platform`."""
