"""What is asked of a finished backbone: the check, routes and weak points. It uses no code from `algorithms`."""
