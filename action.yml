name: Fleetmoor
description: Checks a fleet, shows what a pull request does to every cluster, and publishes the rendered output.
branding: { icon: anchor, color: blue }

inputs:
  path:
    description: The fleet's folder.
    default: .
  token:
    description: For the comment, and for Git if the checkout kept no credential.
    default: ${{ github.token }}
  comment:
    description: Set to false to leave the review in the job summary alone.
    default: 'true'
  comment-author:
    description: The login that an App's token comments under, so that its comment is found again.
    default: github-actions[bot]
  publish:
    description: Set to false to check a push without publishing it.
    default: 'true'
  advance:
    description: Set to true to advance a staged rollout after publishing. It reads the clusters through KUBECONFIG.
    default: 'false'
  source-branch:
    description: The one branch whose runs publish. Empty means the repo's default branch.
    default: ''

outputs:
  changed:
    description: true if any cluster's objects change.
    value: ${{ steps.fleetmoor.outputs.changed }}
  clusters:
    description: The clusters whose objects change, as a JSON list.
    value: ${{ steps.fleetmoor.outputs.clusters }}
  matrix:
    description: The same as a job's matrix, under the key cluster.
    value: ${{ steps.fleetmoor.outputs.matrix }}
  commit:
    description: The commit that was published, if one was.
    value: ${{ steps.fleetmoor.outputs.commit }}

runs:
  using: composite
  steps:
    - name: Build Fleetmoor
      shell: bash
      working-directory: ${{ github.action_path }}
      run: |
        # A release is built already, and has no sources.
        if [ -d src ] && { [ ! -f dist/action/main.js ] || [ ! -d node_modules ]; }; then
          npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error
          npm run --silent build
        fi
    - name: Install the locked Helm and kustomize
      shell: bash
      env:
        INPUT_PATH: ${{ inputs.path }}
      run: bash "$GITHUB_ACTION_PATH/action/tools.sh" "$INPUT_PATH/fleetmoor.lock" "$RUNNER_TEMP/fleetmoor-tools" >>"$GITHUB_PATH"
    - name: Run Fleetmoor
      id: fleetmoor
      shell: bash
      env:
        INPUT_PATH: ${{ inputs.path }}
        INPUT_TOKEN: ${{ inputs.token }}
        INPUT_COMMENT: ${{ inputs.comment }}
        INPUT_COMMENT_AUTHOR: ${{ inputs.comment-author }}
        INPUT_PUBLISH: ${{ inputs.publish }}
        INPUT_ADVANCE: ${{ inputs.advance }}
        INPUT_SOURCE_BRANCH: ${{ inputs.source-branch }}
      run: node "$GITHUB_ACTION_PATH/dist/action/main.js"
