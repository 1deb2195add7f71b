# docker compose -f docker/compose.yaml up --build
# curl -D - 'localhost:8080/v1/thumbnail/masks/sample.png?factor=8' -o thumbnail.png
name: topothumb

x-replica: &replica
  build:
    context: ..
    dockerfile: docker/Dockerfile
  environment:
    TOPOTHUMB_SOURCES__MASKS__URL: file:///data/masks
    TOPOTHUMB_SERVER__MEMORY_BYTES: "1073741824"
  volumes:
    - ${MASKS:-../examples}:/data/masks:ro
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  mem_limit: 2g
  stop_grace_period: 70s
  restart: unless-stopped

services:
  replica-a: *replica
  replica-b: *replica
  nginx:
    image: nginx:stable-alpine
    ports:
      - "127.0.0.1:8080:8080"
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
    depends_on:
      replica-a:
        condition: service_healthy
      replica-b:
        condition: service_healthy
    restart: unless-stopped
