"""Seeded runs of every method on spoiled problems, each checked against what is promised."""
