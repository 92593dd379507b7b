"""The experiments of the three papers. Each module is a command that writes under out/papers."""
