"""An unmodified SDMX client, pointed at Conjuncture."""

import os

import sdmx

url = os.environ.get("URL", "http://127.0.0.1:8000") + "/sdmx"
sdmx.add_source({"id": "CONJUNCTURE", "name": "Conjuncture", "url": url})
client = sdmx.Client("CONJUNCTURE")

print(sdmx.to_pandas(client.dataflow().dataflow))
message = client.data("us", key="M.level+growth", params={"lastNObservations": 3})
print(sdmx.to_pandas(message, attributes="o"))
