"""The published index, and how later data revised its growth."""

import os

import pandas as pd

index = os.environ.get("URL", "http://127.0.0.1:8000") + "/v1/indexes/us"

published = pd.read_csv(f"{index}/observations?format=csv", index_col="period")
print(published[["status", "growth", "recession_probability"]].tail())

revised = pd.read_csv(f"{index}/matrix?column=growth&view=revised", index_col="period")
print(revised.iloc[-4:, -3:])
