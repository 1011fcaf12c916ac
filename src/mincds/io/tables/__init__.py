"""Tables of links, of positions and of vertices, and adjacency matrices: from text, workbooks and frames."""
