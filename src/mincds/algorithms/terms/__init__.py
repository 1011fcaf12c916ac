"""Failures, cover and hop limits. Each only gets easier as relays are added, and each is one `Rule`.

`demands` joins the rules of a problem, for mending, pruning, the bound and SCIP. They work on the problem's vertices.
"""
