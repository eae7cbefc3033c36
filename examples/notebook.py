"""The models on a DataFrame, with no database and no server."""

from conjuncture import notebook

monthly, quarterly = notebook.example_data()

index = notebook.fit(monthly[["INDPRO", "PAYEMS", "W875RX1", "CMRMTSPLx"]])
print(index.table.loc["2020-01":"2020-07", ["growth", "recession_probability"]])

gdp = notebook.fit(monthly, quarterly, preset="us-gdp")
print(gdp.details["forecasts"])
