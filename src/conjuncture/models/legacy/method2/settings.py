"""What a definition under method 2 may not say. Imports nothing heavy."""

from conjuncture.models.contract import ModelSettings


def require_supported(settings: ModelSettings) -> None:
    if settings.awaited_anchor():
        raise ValueError(
            f'freeze = "anchor" needs method 3, and the index has method {settings.method}: '
            "set `method = 3`"
        )
