"""What a reader must be told when the sample cannot support the probability."""

from conjuncture.core import periods
from conjuncture.models.contract import Reading
from conjuncture.models.kinds.markov_switching.settings import Settings

_SHORT = 120
_LEAST_OF_RECESSION = 2
_CLEAR = 0.9


def cautions(settings: Settings, reading: Reading) -> list[str]:
    probability = reading.columns["recession_probability"]
    falling = probability > 0.5
    sample = f"The sample, {periods.label(reading.start)} to {periods.label(reading.stop - 1)},"
    rough = "Take the probability as a rough guide, and ingest a longer history if there is one."
    found = []
    # Its priors expect recessions, so the two-factor form also finds weak ones in noise.
    clear = probability > _CLEAR if settings.form == "two-factor" else falling
    if clear.sum() < _LEAST_OF_RECESSION:
        found.append(f"{sample} holds no recession that the model is sure of. {rough}")
    elif settings.cycle == "classical" and reading.columns["growth"][falling].mean() > 0:
        found.append(
            f"{sample} has growth even in its months of recession, so the probability marks "
            f"slowdowns. {rough}"
        )
    elif settings.cycle == "classical" and falling.mean() > 0.5:
        found.append(f"{sample} is in recession in {falling.mean():.0%} of its months. {rough}")
    elif len(falling) < _SHORT:
        found.append(f"{sample} is under ten years long, which is about one cycle. {rough}")
    if settings.form == "two-factor" and settings.cycle == "classical" and not settings.in_percent:
        found.append(
            "No component is in logs, so the model cannot tell where growth is zero. The "
            "probability marks growth far below its trend. An anchor would mend that."
        )
    return found
