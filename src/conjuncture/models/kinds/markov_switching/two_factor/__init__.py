"""The default form: a lasting and a passing factor, and regimes placed against zero growth."""
