"""Results for people: rounded numbers, plots, the terminal's tables and the protocol."""
