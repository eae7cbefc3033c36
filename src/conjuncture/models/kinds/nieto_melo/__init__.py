"""The coincident index in levels of Nieto and Melo, and the system that the leading one extends."""
