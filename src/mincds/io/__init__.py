"""Files in and out. docs/formats.md lists the formats, the rules of detection and the limits."""
