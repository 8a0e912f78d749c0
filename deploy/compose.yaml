# The server, PostgreSQL and a TLS proxy. docs/server.md has the steps.
services:
  proxy:
    image: caddy:2
    restart: unless-stopped
    ports: ["80:80", "443:443"]
    environment:
      LIDWATCH_DOMAIN: ${LIDWATCH_DOMAIN:?set it to the name of this server}
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    networks: [outside, inside]
    depends_on: [server]

  server:
    build:
      context: ..
      dockerfile: deploy/Containerfile
    restart: unless-stopped
    environment:
      # In plain text, on a network that does not leave this machine
      LIDWATCH_DATABASE: postgresql://lidwatch@database/lidwatch?sslmode=disable
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it to a long random password}
      LIDWATCH_IDENTIFIER_SYSTEM: ${LIDWATCH_IDENTIFIER_SYSTEM:-}
      HTTPS_PROXY: ${LIDWATCH_HTTPS_PROXY:-}  # If the way to the OpenID provider needs one
      # Safe only because nothing but the proxy can reach this service.
      FORWARDED_ALLOW_IPS: "*"
    read_only: true
    volumes:
      - files:/data
      - /tmp  # On disk, since an uploaded recording waits there while it is read
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    networks: [inside, outside]  # It publishes no port, but must be able to call an OpenID provider.
    depends_on:
      database: {condition: service_healthy}

  database:
    image: postgres:17
    command: [postgres, -c, log_error_verbosity=terse]  # An error's detail can quote a row.
    restart: unless-stopped
    environment:
      POSTGRES_USER: lidwatch
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to a long random password}
    volumes: ["database:/var/lib/postgresql/data"]
    networks: [inside]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=lidwatch]
      interval: 5s
      retries: 20

networks:
  outside:
  inside: {internal: true}

volumes:
  certificates:
  database:
  files:
