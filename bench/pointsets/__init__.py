"""Point-set functions timed beside the PyPI moocore, pymoo and pygmo."""
