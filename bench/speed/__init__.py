"""The speed of whole solves. Run it as `python -m bench.speed`."""
