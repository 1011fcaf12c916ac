"""The algorithms. They see vertices as the integers 0..n-1 and know nothing of names, files or terminals."""
