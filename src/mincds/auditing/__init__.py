"""Judges a network as it runs, and finds the gateways and links that would help it most."""
