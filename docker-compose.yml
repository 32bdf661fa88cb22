# Set POSTGRES_PASSWORD and REDIS_PASSWORD first, using letters and digits only. See docs/cluster.md.
x-cutbench: &cutbench
  build:
    context: .
    args: { PYTHON_IMAGE: "${PYTHON_IMAGE:-python:3.13-slim}" }
  init: true
  user: "${HOST_USER:-1000:1000}"
  working_dir: /experiments
  volumes:
    - cache:/home/cutbench/.cache # the public sets, and compiled code
    - ${EXPERIMENTS:-./examples}:/experiments:ro
  environment:
    CUTBENCH_DB: postgresql://cutbench:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@postgres:5432/cutbench
    CUTBENCH_BROKER: redis://:${REDIS_PASSWORD:?set REDIS_PASSWORD}@redis:6379/0
    CUTBENCH_PLUGINS: ${PLUGINS:-}
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  postgres:
    image: ${POSTGRES_IMAGE:-postgres:17}
    restart: unless-stopped
    environment:
      POSTGRES_USER: cutbench
      POSTGRES_DB: cutbench
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    ports: ["127.0.0.1:5432:5432"]
    volumes: ["results:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-p", "5432", "-U", "cutbench"]
      interval: 5s
      retries: 12

  # It keeps nothing on disk: the database knows all that a lost message said.
  redis:
    image: ${REDIS_IMAGE:-redis:7}
    restart: unless-stopped
    user: redis
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD}
    # The password goes in through standard input, so that no process list shows it.
    command:
      - sh
      - -c
      - |
        exec redis-server - <<END
        port 6379
        bind 0.0.0.0
        save ""
        requirepass "$$REDISCLI_AUTH"
        END
    ports: ["127.0.0.1:6379:6379"]
    healthcheck:
      test: ["CMD-SHELL", "redis-cli -p 6379 ping | grep -q PONG"]
      interval: 5s
      retries: 12

  worker:
    <<: *cutbench
    restart: unless-stopped
    command: ["worker", "--concurrency", "${SLOTS:-1}"]
    deploy:
      replicas: ${WORKERS:-1}
      resources:
        limits: { cpus: "${CPUS:-0}", memory: "${MEMORY:-0}" } # for each worker; 0 is no limit
    # Not `cutbench status`, which would take a second of the jobs' core each time.
    healthcheck:
      test: ["CMD-SHELL", "grep -qs 'worker[.]dispatcher' /proc/[0-9]*/cmdline"]
      interval: 10s
      start_period: 30s

  # Submits once at `up`, and serves `run` for any other command. Only this one may write to the folder.
  producer:
    <<: *cutbench
    restart: "no"
    command: ["submit", "${EXPERIMENT:-demo}"]
    volumes: ["cache:/home/cutbench/.cache", "${EXPERIMENTS:-./examples}:/experiments"]

  dashboard:
    <<: *cutbench
    restart: unless-stopped
    command: ["dashboard", "--host", "0.0.0.0", "--port", "8050"]
    depends_on:
      worker: { condition: service_healthy } # by then the tables exist
    ports: ["127.0.0.1:8050:8050"]
    healthcheck:
      test: ["CMD", "python", "-c", "from urllib.request import urlopen; urlopen('http://127.0.0.1:8050/progress')"]
      interval: 30s
      start_period: 30s

volumes:
  results:
  cache:
