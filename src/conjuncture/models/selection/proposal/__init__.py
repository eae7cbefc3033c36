"""From the stored series to a Markov-switching definition, by their statistics alone."""
