import { type Static, Type } from '@sinclair/typebox';
import { CheckSettings } from './checks.js';
import { AnyMap, DnsName, Matching, Maybe, OneOf, Struct } from './common.js';
import { GuardSettings } from './guard.js';
import { MeshSettings } from './mesh.js';
import { RolloutSettings } from './rollout.js';

const GitSettings = Struct({
  url: Matching({
    pattern: /^((https?|ssh|git|file):\/\/|[\w.-]+@[\w.-]+:)[^\s{}]+$/,
    help: 'Write it like https://host/repo.git, ssh://git@host/repo.git or git@host:repo.git.',
  }),
  branch: Maybe(
    Matching({
      pattern: /^(?![-/.])(?!.*(\.\.|\/\/))[^\s~^:?*[\\{}]*[^\s~^:?*[\\{}/.]$/,
      help: 'Give the name of a Git branch.',
    }),
    'Default: main.',
  ),
  path: Maybe(
    Matching({
      pattern: /^(?![-/])(?!(.*\/)?\.\.(\/|$))[^\\{}*?\n]+$/,
      help: 'Give a path from the root of the Git repo, with forward slashes and no "..".',
    }),
    'The output folder, from the root of the Git repo. Default: rendered.',
  ),
  secretRef: Maybe(Struct({ name: DnsName }), 'The Secret that holds the credentials for a private repo.'),
});
export type GitSettings = Static<typeof GitSettings>;

export const FleetSpec = Struct({
  values: Maybe(AnyMap, 'For templates.'),
  git: Maybe(GitSettings, 'Where the output lives.'),
  sync: Maybe(OneOf('argocd', 'flux'), 'The tool that syncs the output. Needs git.'),
  expand: Maybe(
    Type.Array(OneOf('HelmRelease', 'Kustomization')),
    "Flux's kinds that are replaced by what their chart or their path yields.",
  ),
  rollout: Maybe(RolloutSettings, 'Stages each change across the clusters. Needs git.'),
  mesh: Maybe(MeshSettings),
  guard: Maybe(GuardSettings),
  checks: Maybe(CheckSettings),
});
export type FleetSpec = Static<typeof FleetSpec>;
