"""The master: other people's FMUs and Python blocks, wired together."""
