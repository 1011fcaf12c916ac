"""What the ground allows a radio link: elevation, clearance, loss and hilltops. It knows nothing of backbones."""
