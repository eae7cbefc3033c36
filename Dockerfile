ARG BASE_IMAGE=python:3.11-slim-bookworm

FROM $BASE_IMAGE AS base
COPY certificates /usr/local/share/ca-certificates/conjuncture
RUN update-ca-certificates

FROM base AS build
# For a package mirror: --build-arg PIP_INDEX_URL=...
ARG PIP_INDEX_URL
# pip and uv have their own lists of authorities. install.sh passes pip's setting on to uv.
ENV PIP_CERT=/etc/ssl/certs/ca-certificates.crt UV_PYTHON_DOWNLOADS=never UV_NO_CACHE=1
RUN pip install --no-cache-dir uv==0.13.15
WORKDIR /source
# The libraries first, so that a change to the code does not fetch them again.
COPY install.sh pyproject.toml uv.lock README.md LICENSE ./
RUN sh install.sh /opt/conjuncture libraries --no-dev --extra x13
COPY src src
# uv leaves a lock file that anyone may write to.
RUN sh install.sh /opt/conjuncture project && rm /opt/conjuncture/.lock

FROM base
RUN useradd --uid 10001 --user-group --home-dir /data --shell /usr/sbin/nologin conjuncture \
    && install -d -o conjuncture -g conjuncture -m 0700 /data
COPY --from=build /opt/conjuncture /opt/conjuncture
# Kernels are compiled for the processor that runs them, so they are kept in the volume.
ENV PATH=/opt/conjuncture/bin:$PATH CONJUNCTURE_HOME=/data NUMBA_CACHE_DIR=/data/kernels
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["conjuncture"]
CMD ["serve", "--host", "0.0.0.0"]
