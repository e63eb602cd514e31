"""The technician's console: a page in a browser, on the same code as the command line (docs/console.md)."""
