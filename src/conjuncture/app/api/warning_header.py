"""The header that carries what a file has no place for."""


def field(text: str) -> tuple[bytes, bytes]:
    """The text must be ASCII, with no double quote or backslash."""
    return b"warning", f'299 - "{text}"'.encode()
