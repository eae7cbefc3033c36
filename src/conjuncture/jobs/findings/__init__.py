"""Doubtful data: the checks, what their findings stop, and the rulings that settle them."""
