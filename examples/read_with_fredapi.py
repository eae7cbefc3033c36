"""An unmodified FRED client, pointed at Conjuncture."""

import os

from fredapi import Fred

fred = Fred(api_key="any")
fred.root_url = os.environ.get("URL", "http://127.0.0.1:8000") + "/fred"

print(fred.get_series("us.recession_probability").tail())
print(fred.get_series_first_release("us.growth").tail())
print(fred.get_series_vintage_dates("us.growth")[-3:])
