"""Finding the series that lead an index (Melo, Nieto and Ramos, section 4)."""
