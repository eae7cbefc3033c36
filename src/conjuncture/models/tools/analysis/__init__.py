"""What can be said about any index from its published values."""
