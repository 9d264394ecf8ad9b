import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { type Context, KubeConfig } from '@kubernetes/client-node';
import { UserError } from '../../base/diagnostics.js';
import { didYouMean, listOf } from '../../base/wording.js';
import type { Cluster } from '../../model/fleet.js';
import { ApiClient, ApiError } from './client.js';

export interface Access {
  readonly kubeconfig?: string;
  /** For each request, in seconds. */
  readonly timeout: number;
}

function read(file: string): KubeConfig {
  const config = new KubeConfig();
  try {
    config.loadFromFile(file);
  } catch {
    // The parser's message may quote a credential.
    throw new UserError(`cannot read the kubeconfig ${file}`, 'Check it with `kubectl config view`.');
  }
  return config;
}

const withoutSlash = (url: string | undefined): string | undefined => url?.replace(/\/$/, '');

/** The user's kubeconfig files. As in kubectl, the first file that has a name defines it. */
export class Contexts {
  private readonly configs: KubeConfig[];
  private readonly contexts: Context[];

  constructor(private readonly access: Access) {
    const listed = access.kubeconfig ?? (process.env.KUBECONFIG || join(homedir(), '.kube', 'config'));
    this.configs = listed.split(delimiter).filter(existsSync).map(read);
    this.contexts = this.configs.flatMap(({ contexts }) => contexts);
    if (this.contexts.length === 0)
      throw new UserError(`there is no context in ${listed}`, 'Set KUBECONFIG, or give --kubeconfig.');
  }

  /** The context given, or else the one with the cluster's name, or else the current one. */
  toJoin(cluster: string, given: string | undefined): { context: string; client: ApiClient } {
    const names = this.contexts.map(({ name }) => name);
    const wanted =
      given ??
      (names.includes(cluster)
        ? cluster
        : (this.configs.map(({ currentContext }) => currentContext).find(Boolean) ?? cluster));
    const context = this.contexts.find(({ name }) => name === wanted);
    if (!context)
      throw new UserError(
        `there is no context named ${wanted}`,
        didYouMean(wanted, names) ?? `Give --context one of ${listOf(names)}.`,
      );
    return { context: wanted, client: this.clientOf(context) };
  }

  /** By the context with the cluster's name, or else the first that leads to its endpoint. */
  clientFor({ name, spec }: Cluster): ApiClient {
    const endpoint = withoutSlash(spec.apiEndpoint);
    const context =
      this.contexts.find((one) => one.name === name) ??
      this.contexts.find((one) => endpoint && withoutSlash(this.clientOf(one).server) === endpoint);
    if (!context) throw new ApiError('unconfigured', `no context is named ${name} or leads to its apiEndpoint`);
    return this.clientOf(context);
  }

  private clientOf(context: Context): ApiClient {
    const config = new KubeConfig();
    config.loadFromOptions({
      clusters: this.configs.flatMap(({ clusters }) => clusters),
      users: this.configs.flatMap(({ users }) => users),
      contexts: [context],
      currentContext: context.name,
    });
    return new ApiClient(config, this.access.timeout);
  }
}
