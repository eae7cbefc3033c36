"""What `forking.py` loads once, in the process that the others are forked from."""

from importlib import import_module

from conjuncture.core import periods
from conjuncture.core.series import Series, SeriesKey
from conjuncture.models import registry
from conjuncture.models.lifecycle import cycle
from tests.support import economy

for module in (
    "tests.operations.forking",
    "conjuncture.jobs.processes.worker",
    "conjuncture.jobs.processes.scheduler",
):
    import_module(module)


def _load_kernels():
    data = {}
    for name in economy.SERIES:
        values = economy.values("2002-01", series=[name])
        by_month = {periods.month(period): value for (_, period), value in values.items()}
        data[SeriesKey(name)] = Series.of(SeriesKey(name), by_month)
    kind = economy.DEFINITION["model"]
    settings = registry.settings_class(kind)(component=economy.DEFINITION["component"], starts=1)
    cycle.revised_view(settings, data, cycle.fit(settings, data, None))


_load_kernels()
