"""Branch and cut on SCIP. docs/proofs.md states the model."""
