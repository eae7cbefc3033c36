"""The few types that every layer speaks: periods, series, times and errors."""
