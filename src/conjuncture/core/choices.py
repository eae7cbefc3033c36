"""Words that users choose among. The command line lists them before it has loaded anything else."""

from typing import Literal

View = Literal["published", "revised", "corrected"]
TableFrequency = Literal["monthly", "quarterly", "annual"]
Rule = Literal["real-time", "probability", "growth"]
Role = Literal["reader", "analyst", "admin"]
ReleaseStatus = Literal["stored", "suspect", "accepted", "withdrawn"]
