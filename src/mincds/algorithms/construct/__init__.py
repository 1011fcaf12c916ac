"""Ways to build a first backbone, and to drop what it can spare."""
