"""The plain data that every layer shares: graphs, names, terms, options and results. It knows no algorithm."""
