"""SEMO and GSEMO, as Zhu, Ran, Zhang and Du state them. `evolution.py` is their Algorithm 1."""
