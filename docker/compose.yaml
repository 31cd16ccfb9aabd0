# docs/deployment.md says how to run this.
name: dasweb

x-dasweb: &dasweb
  image: dasweb
  pull_policy: never
  build: { context: .., dockerfile: docker/Dockerfile }
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://dasweb:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@postgres/dasweb
    REDIS_URL: redis://redis:6379/0
    DASWEB_HOSTS: ${DASWEB_HOSTS:-}
    DASWEB_HTTPS: ${DASWEB_HTTPS:-0}
    DASWEB_WEBHOOK_HOSTS: ${DASWEB_WEBHOOK_HOSTS:-}
    DASWEB_IMPORT_DIR: /import
    DASWEB_LOG_FORMAT: json
  volumes:
    - data:/data
    - ${DASWEB_IMPORT_DIR:-import}:/import:ro
  depends_on:
    setup: { condition: service_completed_successfully }
    redis: { condition: service_healthy }

services:
  setup:
    <<: *dasweb
    command: [setup]
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }

  web:
    <<: *dasweb
    command: [web, --bind, "0.0.0.0:8000"]
    ports: ["127.0.0.1:${DASWEB_PORT:-8000}:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      start_period: 60s

  worker:
    <<: *dasweb
    command: [worker, --queues, "${DASWEB_CPU_QUEUES:-cpu,gpu}"]

  scheduler:
    <<: *dasweb
    command: [scheduler]

  gpu-worker:
    <<: *dasweb
    profiles: [gpu]
    command: [worker, --queues, gpu, --processes, "1"]
    deploy:
      resources:
        reservations:
          devices: [{ driver: nvidia, count: 1, capabilities: [gpu] }]

  postgres:
    image: postgres:18
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: dasweb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, dasweb]
      interval: 5s
      retries: 20

  redis:
    image: redis:7.2 # the last release under the BSD licence
    restart: unless-stopped
    command: [redis-server, --appendonly, "yes"]
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 20

volumes:
  data:
  import:
  postgres:
  redis:
