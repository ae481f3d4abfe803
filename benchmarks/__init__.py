"""Studies that take too long for the tests. Run each from the project's folder, as `python -m benchmarks.NAME`."""
