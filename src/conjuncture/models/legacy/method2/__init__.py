"""What method 2 did otherwise than later methods. Most of it is its two-factor form."""
