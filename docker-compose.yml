# Put POSTGRES_PASSWORD, and any feed keys and webhook secrets, in .env. Write each value in single
# quotes: otherwise Compose takes a $ for the start of a variable. See docs/image.md.
name: conjuncture

x-conjuncture: &conjuncture
  build:
    context: .
    args: [BASE_IMAGE, PIP_INDEX_URL]
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  stop_grace_period: 60s
  tmpfs: [/tmp]
  volumes: ["home:/data"]
  env_file: .env
  environment:
    CONJUNCTURE_DATABASE_URL: postgresql://conjuncture@postgres:5432/conjuncture
    # Apart from the address, so that it needs no percent-encoding.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
  depends_on:
    postgres:
      condition: service_healthy

services:
  postgres:
    image: postgres:18
    # At their busiest the API takes 22 connections and each worker 25. This allows six workers.
    command: [postgres, -c, max_connections=200]
    restart: unless-stopped
    volumes: ["database:/var/lib/postgresql"]
    environment:
      POSTGRES_USER: conjuncture
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    healthcheck:
      # Over TCP, which opens only once the first start has finished setting up.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, conjuncture]
      interval: 5s
      retries: 24

  api:
    <<: *conjuncture
    command: [serve, --api-only, --host, 0.0.0.0, --port, "8000"]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - from urllib.request import *; build_opener(ProxyHandler({})).open("http://127.0.0.1:8000/health")
      interval: 15s
      start_period: 30s

  scheduler:
    <<: *conjuncture
    command: [scheduler]

  worker:
    <<: *conjuncture
    command: [worker]
    deploy:
      replicas: 2

volumes:
  database:
  home:
