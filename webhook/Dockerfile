# From the project's root: docker build -f webhook/Dockerfile -t registry.example.com/fleetmoor:1 .
# What this stage makes is the same on every processor, so it is never emulated.
FROM --platform=$BUILDPLATFORM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY LICENSE tsconfig.json tsconfig.build.json ./
COPY policies policies
COPY scripts scripts
COPY src src
COPY webhook webhook
RUN npm run build && node dist/scripts/package-app.js guard guard && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim AS base
RUN apt-get update && apt-get install --yes --no-install-recommends ca-certificates git openssh-client && rm -rf /var/lib/apt/lists/*
WORKDIR /app
USER 1000:1000

# With --target cli: every command, for a Job that renders.
FROM base AS cli
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json ./
COPY policies policies
COPY schemas schemas
COPY starter starter
ENTRYPOINT ["node", "/app/dist/cli/main.js"]

FROM base AS guard
COPY --from=build /app/guard .
EXPOSE 8443 10250
ENTRYPOINT ["node", "/app/dist/main.js"]
