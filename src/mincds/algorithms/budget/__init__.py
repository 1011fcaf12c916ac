"""The most service for a budget: connected maximum coverage. Its model, searches, bounds and proof are plug-ins."""
