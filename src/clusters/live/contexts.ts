import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { UserError } from '../../base/diagnostics.js';
import { didYouMean, listOf } from '../../base/wording.js';
import type { Cluster } from '../../model/fleet.js';
import { ApiClient } from './client.js';
import { connectionTo } from './connection.js';
import { ApiError } from './errors.js';
import { type Entry, type Kubeconfig, readKubeconfig, textOf } from './kubeconfig.js';

export interface Access {
  readonly kubeconfig?: string;
  /** For each request, in seconds. */
  readonly timeout: number;
}

const withoutSlash = (url: string | undefined): string | undefined => url?.replace(/\/$/, '');

/** The contexts of the user's kubeconfig files. */
export class Contexts {
  private readonly config: Kubeconfig;

  constructor(private readonly access: Access) {
    const listed = access.kubeconfig ?? (process.env.KUBECONFIG || join(homedir(), '.kube', 'config'));
    this.config = readKubeconfig(listed.split(delimiter));
    if (this.config.contexts.size === 0)
      throw new UserError(`there is no context in ${listed}`, 'Set KUBECONFIG, or give --kubeconfig.');
  }

  /** The context given, or else the one with the cluster's name, or else the current one. */
  toJoin(cluster: string, given: string | undefined): { context: string; client: ApiClient } {
    const { contexts, currentContext = cluster } = this.config;
    const wanted = given ?? (contexts.has(cluster) ? cluster : currentContext);
    const [context, names] = [contexts.get(wanted), [...contexts.keys()]];
    if (!context)
      throw new UserError(
        `there is no context named ${wanted}`,
        didYouMean(wanted, names) ?? `Give --context one of ${listOf(names)}.`,
      );
    return { context: wanted, client: this.clientOf(context) };
  }

  /** By the context with the cluster's name, or else the first that leads to its endpoint. */
  clientFor({ name, spec }: Cluster): ApiClient {
    const [{ contexts }, endpoint] = [this.config, withoutSlash(spec.apiEndpoint)];
    const context =
      contexts.get(name) ??
      [...contexts.values()].find((one) => endpoint && withoutSlash(this.clientOf(one).server) === endpoint);
    if (!context) throw new ApiError('unconfigured', `no context is named ${name} or leads to its apiEndpoint`);
    return this.clientOf(context);
  }

  private clientOf({ fields }: Entry): ApiClient {
    const [{ clusters, users }, { timeout }] = [this.config, this.access];
    const [cluster, user] = [clusters.get(textOf(fields, 'cluster') ?? ''), users.get(textOf(fields, 'user') ?? '')];
    return new ApiClient(connectionTo(cluster, user, timeout), timeout);
  }
}
