FROM python:3.11-slim-bookworm AS build
# For a package mirror: --build-arg PIP_INDEX_URL=...
ARG PIP_INDEX_URL
RUN pip install --no-cache-dir uv
ENV UV_PYTHON_DOWNLOADS=never UV_NO_CACHE=1
WORKDIR /source
# The libraries first, so that a change to the code does not fetch them again.
COPY install.sh pyproject.toml uv.lock README.md LICENSE ./
RUN sh install.sh /opt/conjuncture libraries --no-dev
COPY src src
RUN sh install.sh /opt/conjuncture project

FROM python:3.11-slim-bookworm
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
