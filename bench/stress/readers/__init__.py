"""Fuzzers for the readers of saved results and of journals, behind valid checksums."""
