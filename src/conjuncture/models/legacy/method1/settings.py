"""What a definition under method 1 may not say. Imports nothing heavy."""

from conjuncture.models.legacy.method2 import settings as method2
from conjuncture.models.settings import ModelSettings


def require_supported(settings: ModelSettings) -> None:
    method2.require_supported(settings)
    if settings.max_wait is None:
        raise ValueError("max_wait: method 1 needs a number of months")
    if any(len(need.sources) > 1 for need in settings.needs()):
        raise ValueError("method 1 has no deflator and no splice: remove `method = 1`")
    if any(need.optional for need in settings.needs()):
        raise ValueError("method 1 has no leading series: remove `method = 1`")
