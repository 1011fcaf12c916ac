"""Generated graphs, batches of runs, and the paper's experiments."""
