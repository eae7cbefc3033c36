"""What method 1 did otherwise than later methods."""
