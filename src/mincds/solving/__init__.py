"""One solve from top to bottom, and each method as a recipe of a few steps. It knows no files and no terminal."""
