# Redis and two silos under mutual TLS. No port is published: the client runs on the same network.
#   deploy/certificates.sh deploy/tls && chmod a+r deploy/tls/{ca.crt,silo.*,client.*}
#   export REDIS_PASSWORD=...
#   docker compose -f deploy/compose.yaml up -d
#   docker compose -f deploy/compose.yaml run --rm client select /examples/college.csv --response education --cluster redis://redis
services:
  redis:
    image: redis:7
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --requirepass, "${REDIS_PASSWORD:?Set REDIS_PASSWORD}"]
    restart: unless-stopped
    volumes: ["redis:/data"]

  silo:
    image: orleans-vif
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    depends_on: [redis]
    deploy:
      replicas: 2
    restart: unless-stopped
    stop_grace_period: 40s
    environment:
      OrleansVif__Redis: redis:6379
      OrleansVif__RedisPassword: ${REDIS_PASSWORD}
      OrleansVif__Threads: "2"
      OrleansVif__Memory: 4GB
      OrleansVif__TlsCert: /run/secrets/silo.crt
      OrleansVif__TlsKey: /run/secrets/silo.key
      OrleansVif__TlsCa: /run/secrets/ca.crt
    secrets: [ca.crt, silo.crt, silo.key]
    volumes: ["data:/data"]

  client:
    image: orleans-vif
    profiles: [client]
    entrypoint: [orleans-vif]
    environment:
      ORLEANS_VIF_CLUSTER: redis://redis
      ORLEANS_VIF_REDIS_PASSWORD: ${REDIS_PASSWORD}
      ORLEANS_VIF_TLS_CERT: /run/secrets/client.crt
      ORLEANS_VIF_TLS_KEY: /run/secrets/client.key
      ORLEANS_VIF_TLS_CA: /run/secrets/ca.crt
    secrets: [ca.crt, client.crt, client.key]
    volumes: ["../examples:/examples:ro"]

secrets:
  ca.crt: { file: tls/ca.crt }
  silo.crt: { file: tls/silo.crt }
  silo.key: { file: tls/silo.key }
  client.crt: { file: tls/client.crt }
  client.key: { file: tls/client.key }

volumes:
  redis: {}
  data: {}
