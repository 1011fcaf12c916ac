"""What a backbone must meet: `declaration` says what each term is, and `request` turns a user's terms into arrays."""
