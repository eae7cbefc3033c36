"""Taking in releases: reading and storing them."""
