# From the project's root: docker build -f webhook/Dockerfile -t registry.example.com/fleetmoor:1 .
FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY tsconfig.json tsconfig.build.json ./
COPY scripts scripts
COPY src src
COPY webhook webhook
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
RUN apt-get update && apt-get install --yes --no-install-recommends ca-certificates git openssh-client && rm -rf /var/lib/apt/lists/*
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json ./
COPY policies policies
COPY schemas schemas
COPY starter starter
USER 1000:1000
EXPOSE 8443 10250
ENTRYPOINT ["node", "/app/dist/src/cli/main.js"]
