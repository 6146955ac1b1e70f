# assent dev, as a service for other containers: see docs/dev-mode.md. A real server does not run in a container.

FROM node:22-alpine AS ui
WORKDIR /src/frontend
COPY frontend/package.json frontend/package-lock.json ./
RUN npm ci
COPY build/icon.svg build/appicon.png ../build/
COPY frontend ./
RUN npm run build

FROM golang:1.26-alpine AS program
WORKDIR /src
COPY . ./
COPY --from=ui /src/frontend/dist frontend/dist
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w" -o assent ./app/assent

# Alpine gives the static program certificate roots, a /tmp for its store, and wget for the health check.
FROM alpine:3
COPY --from=program /src/assent /usr/local/bin/
COPY LICENSE /usr/share/doc/assent/
USER 65532:65532
EXPOSE 7467
HEALTHCHECK --interval=5s CMD ["wget", "-q", "-O", "-", "http://127.0.0.1:7467/healthz"]
ENTRYPOINT ["assent", "dev", "--bind", "0.0.0.0"]
