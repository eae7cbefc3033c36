"""Numbers in messages."""

import numpy as np


def written(value: float, digits: int = 7) -> str:
    """As an agency prints it: 157,808,000 and not 1.57808e+08. Whole units are never rounded."""
    if not (value == 0 or 1e-9 < abs(value) < 1e18):
        return f"{value:.{digits}g}"
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:,.0f}"
    text = np.format_float_positional(value, digits, unique=False, fractional=False, trim="-")
    whole, point, fraction = text.partition(".")
    return f"{int(whole):,}{point}{fraction}" if abs(value) >= 1 else text
