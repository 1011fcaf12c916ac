"""The anytime search behind `auto`. docs/how-it-works.md explains the method."""
