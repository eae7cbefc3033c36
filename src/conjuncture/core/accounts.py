"""The operating system's accounts. The environment is not asked, since anyone can set that."""

import pwd


def name(uid: int) -> str:
    try:
        return pwd.getpwuid(uid).pw_name
    except KeyError:
        return f"uid {uid}"
