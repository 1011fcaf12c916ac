"""Failures, cover and hop limits. Each only gets easier as relays are added, and each is one `Constraint`.

`together` joins the constraints of a problem, for repair, pruning, the bound and SCIP. They work on the problem's
vertices, not on sites.
"""
