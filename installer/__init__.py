"""Turns a checkout into a program that needs no Python. `python -m installer.build` does it all."""
