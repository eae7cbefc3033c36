#!/bin/sh
# Run as: KEY=cj_... sh curl.sh
set -eu
URL=${URL:-http://127.0.0.1:8000}

# The newest reading, and the first half of 2020 as the first vintage published it.
curl -fsS "$URL/v1/indexes/us/latest"
curl -fsS "$URL/v1/indexes/us/observations?vintage=1&start=2020-01&end=2020-06&format=csv"

# What a release would change. Without dry_run it is stored, and sets off a publication.
printf 'series,period,value\nINDPRO,2026-08,103.2\n' |
    curl -fsS -H "Authorization: Bearer $KEY" --data-binary @- "$URL/v1/releases?dry_run=true"

# Start a re-estimation. The Location header has the address of the job.
curl -fsS -i -X POST -H "Authorization: Bearer $KEY" "$URL/v1/indexes/us/estimations"
