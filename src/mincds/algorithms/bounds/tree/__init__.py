"""The LP over the arcs of a solution's tree, which sees that a site's clients overlap those of its parent."""
