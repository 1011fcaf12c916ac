"""Lower bounds on the cost, one for each component. docs/proofs.md argues each one."""
