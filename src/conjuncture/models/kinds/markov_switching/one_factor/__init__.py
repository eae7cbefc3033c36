"""The paper's model, with one factor and two regimes: the `textbook` and `robust` forms."""
