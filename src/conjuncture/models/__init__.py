"""The statistical methods. They do no I/O and never ask the time."""
