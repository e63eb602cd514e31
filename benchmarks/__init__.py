"""Each module with `measure()` is a benchmark; `python -m benchmarks [NAME ...]` runs them."""
