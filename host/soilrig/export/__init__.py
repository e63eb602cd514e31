"""Readings and results for other programs: CSV, XLSX and AGS4."""
