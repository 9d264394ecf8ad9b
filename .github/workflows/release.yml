# On a tag such as v1.2.3: the npm package, the images, and the built Action.
name: Release

on:
  push:
    tags: ['v[0-9]+.[0-9]+.[0-9]+']

permissions: {}

concurrency: release

# No job uses a cache, as a pull request might have written to it.
jobs:
  test:
    runs-on: ubuntu-latest
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: actions/setup-node@v5
        with: { node-version: '24', package-manager-cache: false }
      - name: Check the version
        run: test "$GITHUB_REF_NAME" = "v$(node -p "require('./package.json').version")"
      - run: npm ci && npm test

  package:
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: read
      # For npm's trusted publishing, and for the provenance.
      id-token: write
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: actions/setup-node@v5
        with: { node-version: '24', package-manager-cache: false }
      - run: npm ci
      # Provenance is refused unless the package names the repo that built it.
      - run: npm pkg set repository.type=git "repository.url=git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
      - run: npm publish --provenance --access public

  images:
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: read
      packages: write
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: docker/setup-qemu-action@v3
        with: { cache-image: false }
      - uses: docker/setup-buildx-action@v3
        with: { cache-binary: false }
      - name: Build and push
        env:
          TOKEN: ${{ github.token }}
        run: |
          docker login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<<"$TOKEN"
          image="ghcr.io/${GITHUB_REPOSITORY,,}:${GITHUB_REF_NAME#v}"
          build=(docker buildx build --file webhook/Dockerfile --platform 'linux/amd64,linux/arm64' --provenance=true --push)
          "${build[@]}" --target guard --tag "$image" .
          "${build[@]}" --target cli --tag "$image-cli" .

  action:
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: actions/setup-node@v5
        with: { node-version: '24', package-manager-cache: false }
      - run: npm ci
      - run: gh auth setup-git
        env:
          GH_TOKEN: ${{ github.token }}
      - name: Push the built Action
        env:
          GH_TOKEN: ${{ github.token }}
          REMOTE: ${{ github.server_url }}/${{ github.repository }}.git
        run: |
          built="$RUNNER_TEMP/action"
          node dist/scripts/package-app.js action "$built"
          cd "$built"
          git init --quiet --initial-branch=action
          earlier=$(git ls-remote "$REMOTE" refs/heads/action)
          if [ -n "$earlier" ]; then
            git fetch --quiet "$REMOTE" refs/heads/action
            git reset --quiet --soft FETCH_HEAD
          fi
          git add --all
          git -c user.name=Fleetmoor -c user.email=fleetmoor@noreply.invalid commit --quiet --allow-empty --message "Build $GITHUB_REF_NAME from $GITHUB_SHA"
          git push --quiet --atomic "$REMOTE" HEAD:refs/heads/action "HEAD:refs/tags/action-$GITHUB_REF_NAME"
