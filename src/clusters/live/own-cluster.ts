import { existsSync } from 'node:fs';
import type { RequestOptions } from 'node:https';
import { UserError } from '../../base/diagnostics.js';
import { ApiClient } from './client.js';
import { ApiError } from './errors.js';

const POD_TOKEN = '/var/run/secrets/kubernetes.io/serviceaccount/token';
const TIMEOUT_SECONDS = 10;

/** The cluster that KUBECONFIG names, or the one that this pod is in. Never a personal ~/.kube/config. */
export async function connectToOwnCluster({
  KUBECONFIG,
  KUBERNETES_SERVICE_HOST,
}: NodeJS.ProcessEnv): Promise<ApiClient | undefined> {
  if (!KUBECONFIG && !(KUBERNETES_SERVICE_HOST && existsSync(POD_TOKEN))) return undefined;
  const config = new (await import('./client-node/index.js')).KubeConfig();
  try {
    if (KUBECONFIG) config.loadFromDefault();
    else config.loadFromCluster();
  } catch {
    throw new UserError('cannot read the kubeconfig that KUBECONFIG names', 'Correct the variable, or unset it.');
  }
  const server = config.getCurrentCluster()?.server;
  const options = async (): Promise<RequestOptions> => {
    const given: RequestOptions = {};
    await config.applyToHTTPSOptions(given).catch(() => {
      throw new ApiError('credential', 'the kubeconfig gives no credential');
    });
    return given;
  };
  // A proxy in the pod's environment is there for Git, and is not used.
  return server === undefined ? undefined : new ApiClient({ server, isProxied: false, options }, TIMEOUT_SECONDS);
}
