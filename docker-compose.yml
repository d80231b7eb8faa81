# Start it with deploy/up.sh, which writes the secrets and the executor to .env. See docs/deployment.md.
name: ivme

x-confined: &confined
  restart: unless-stopped
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  networks: [inside]
  logging:
    driver: local

x-ivme: &ivme
  <<: *confined
  image: ivme:0.2.0
  pull_policy: never
  env_file: .env
  environment:
    IVME_EXECUTOR: ${COMPOSE_PROFILES:?run deploy/up.sh}
    IVME_S3_ENDPOINT: http://store:8333
    IVME_DASK_SCHEDULER: tcp://scheduler:8786
  # On the disk, not in memory: large uploads and a result's tables pass through it.
  volumes: [/tmp]

x-healthy: &healthy
  condition: service_healthy

x-often: &often
  interval: 10s
  timeout: 5s
  retries: 3
  start_period: 5m

x-worker: &worker
  <<: *ivme
  profiles: [celery]
  depends_on: {store: *healthy, redis: *healthy}
  stop_grace_period: 330s
  healthcheck:
    <<: *often
    test: [CMD, heartbeat.sh, "20"]

services:
  gateway:
    <<: *ivme
    build: {context: ., dockerfile: deploy/Dockerfile}
    command: [ivme, gateway, --host, 0.0.0.0, --port, "8000"]
    ports: ["${GATEWAY_ADDRESS:-127.0.0.1:8000}:8000"]
    networks: [inside, outside]
    depends_on: {store: *healthy}
    healthcheck:
      <<: *often
      test:
        - CMD
        - python
        - -c
        - import urllib.request as r; r.build_opener(r.ProxyHandler({})).open("http://127.0.0.1:8000/readyz")

  worker-spectra:
    <<: *worker
    command: [ivme, worker, --service, spectra]

  worker-scaling:
    <<: *worker
    command: [ivme, worker, --service, scaling]

  worker-selection:
    <<: *worker
    command: [ivme, worker, --service, selection]

  worker-hazard:
    <<: *worker
    command: [ivme, worker, --service, hazard]

  worker-isolation:
    <<: *worker
    command: [ivme, worker, --service, isolation]

  redis:
    <<: *confined
    profiles: [celery]
    image: redis:8.10.1-alpine
    user: "999:1000"
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?run deploy/up.sh}
    # The settings come on standard input, so that the password is on no command line.
    entrypoint: [sh, -c]
    command:
      - |
        exec redis-server - <<END
        bind 0.0.0.0
        port 6379
        requirepass $$REDISCLI_AUTH
        dir /data
        save ""
        appendonly yes
        appendfsync everysec
        maxmemory-policy noeviction
        END
    volumes: ["redis:/data"]
    healthcheck:
      <<: *often
      test: [CMD-SHELL, redis-cli -p 6379 ping | grep -q PONG]

  store:
    <<: *confined
    image: chrislusf/seaweedfs:4.48
    user: "1000:1000"
    environment:
      AWS_ACCESS_KEY_ID: ${IVME_S3_ACCESS_KEY:?run deploy/up.sh}
      AWS_SECRET_ACCESS_KEY: ${IVME_S3_SECRET_KEY:?run deploy/up.sh}
      AWS_EC2_METADATA_DISABLED: "true"
      GOGC: "400"
      GOMEMLIMIT: 600MiB
    entrypoint: [weed, -logtostderr=true]
    # Only S3 asks for credentials, so the master, the volumes and the filer stay on the container's loopback.
    command:
      - server
      - -dir=/data
      - -ip=127.0.0.1
      - -ip.bind=127.0.0.1
      - -master.port=9333
      - -master.telemetry=false
      - -master.electionTimeout=500ms
      - -master.volumeSizeLimitMB=1024
      - -volume.port=8080
      - -volume.max=10000
      - -volume.preStopSeconds=0
      - -filer.port=8888
      - -filer.disableHttp
      - -s3
      - -s3.ip.bind=0.0.0.0
      - -s3.port=8333
      - -s3.port.iceberg=0
      - -s3.port.lance=0
    volumes: ["store:/data"]
    tmpfs: [/tmp]
    healthcheck:
      <<: *often
      test: [CMD, curl, --fail, --silent, --noproxy, "*", "http://127.0.0.1:8333/healthz"]

  scheduler:
    <<: *confined
    profiles: [dask]
    image: ivme:0.2.0
    pull_policy: never
    command:
      - dask
      - scheduler
      - --host=scheduler
      - --port=8786
      - --no-dashboard
      - --dashboard-address=127.0.0.1:8787
    tmpfs: [/tmp]
    healthcheck:
      <<: *often
      test:
        - CMD
        - python
        - -c
        - import urllib.request as r; r.build_opener(r.ProxyHandler({})).open("http://127.0.0.1:8787/health")

  worker-dask:
    <<: *worker
    profiles: [dask]
    command: [ivme, worker]
    depends_on: {store: *healthy, scheduler: *healthy}

networks:
  inside:
    internal: true
  outside:

volumes:
  redis:
  store:
