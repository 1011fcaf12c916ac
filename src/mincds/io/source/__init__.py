"""From a path or a stream to text: unwrapping, decoding, and the syntax that several formats share."""
