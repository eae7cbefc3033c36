"""The methodological note for the public: its facts, its texts, and the two put together."""
