"""From a path or a stream to text: unwrapping and decoding. It knows no format of graphs."""
