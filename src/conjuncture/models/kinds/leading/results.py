"""The details and the backtest's report have the form of the coincident index's."""

from conjuncture.models.kinds.nieto_melo.results import GrowthReport, NietoMeloDetails

Details = NietoMeloDetails
REPORTS = (GrowthReport,)
