# Two replicas behind a caching nginx.
#
#   docker compose -f docker/compose.yaml up --build
#   curl -D - 'localhost:8080/v1/thumbnail/masks/sample.png?factor=8' -o thumbnail.png
#
# MASKS names the folder to serve, and CONFIG a file of settings, such as presets. The service runs as the user 65532,
# who must be able to read both: `chmod -R a+rX "$MASKS" "$CONFIG"` is one way.
name: topothumb

services:
  replica:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    deploy:
      replicas: 2
    environment:
      TOPOTHUMB_CONFIG: /etc/topothumb.toml
      TOPOTHUMB_SOURCES__MASKS__URL: file:///data/masks
      # A variable without a value is passed on from your shell, if it is set there.
      TOPOTHUMB_AUTH__API_KEYS:
      TOPOTHUMB_AUTH__SIGNING_KEYS:
      AWS_ACCESS_KEY_ID:
      AWS_SECRET_ACCESS_KEY:
      AWS_SESSION_TOKEN:
      AWS_REGION:
    volumes:
      - ${MASKS:-../examples}:/data/masks:ro
      - ${CONFIG:-../config/topothumb.toml}:/etc/topothumb.toml:ro
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # The service keeps its requests within half of this.
    mem_limit: 2g
    stop_grace_period: 70s
    restart: unless-stopped

  nginx:
    image: nginx:stable-alpine
    ports:
      - "127.0.0.1:8080:8080"
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
    depends_on:
      replica:
        condition: service_healthy
    restart: unless-stopped
