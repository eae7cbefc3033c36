"""Taking in releases: reading, judging and storing them."""
