"""What happens to every kind of index: the monthly run and the freeze."""
