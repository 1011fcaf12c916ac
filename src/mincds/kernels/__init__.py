"""Compiled graph primitives. They know lists of integers, and nothing of backbones, costs or files."""
