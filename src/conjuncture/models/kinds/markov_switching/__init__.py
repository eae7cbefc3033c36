"""The Markov-switching dynamic factor index of Marom, Menashe and Suchoy (2003)."""
