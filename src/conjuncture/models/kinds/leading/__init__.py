"""The six-month leading index of Melo, Nieto and Ramos."""
