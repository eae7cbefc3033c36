"""What a definition under method 2 may not say. Imports nothing heavy."""

from conjuncture.models.settings import ModelSettings
from conjuncture.models.tools.preparation.component import Component


def require_supported(settings: ModelSettings) -> None:
    inputs = [table for table in settings.inputs() if isinstance(table, Component)]
    newer = {
        'freeze = "anchor"': settings.awaited_anchor() is not None,
        "an event": bool(settings.event),
        'seasonal = "moving"': any(one.seasonal == "moving" for one in inputs),
        'seasonal = "x13" for a quarterly series': any(
            one.seasonal == "x13" and one.key.frequency == "quarterly" for one in inputs
        ),
    }
    for name in (name for name, given in newer.items() if given):
        raise ValueError(
            f"{name} needs method 3, and the index has method {settings.method}: set `method = 3`. "
            "Frozen values stay as they are, and a preview of that change shows the rest"
        )
