"""File formats. Each module turns bytes or text into tables, and knows nothing of layouts."""
