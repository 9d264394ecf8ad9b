import { existsSync } from 'node:fs';
import { UserError } from '../../base/diagnostics.js';
import { ApiClient } from './client.js';

const POD_TOKEN = '/var/run/secrets/kubernetes.io/serviceaccount/token';
const TIMEOUT_SECONDS = 10;

/** The cluster that KUBECONFIG names, or the one that this pod is in. Never a personal ~/.kube/config. */
export async function connectToOwnCluster({
  KUBECONFIG,
  KUBERNETES_SERVICE_HOST,
}: NodeJS.ProcessEnv): Promise<ApiClient | undefined> {
  if (!KUBECONFIG && !(KUBERNETES_SERVICE_HOST && existsSync(POD_TOKEN))) return undefined;
  const config = new (await import('@kubernetes/client-node')).KubeConfig();
  try {
    if (KUBECONFIG) config.loadFromDefault();
    else config.loadFromCluster();
  } catch {
    throw new UserError('cannot read the kubeconfig that KUBECONFIG names', 'Correct the variable, or unset it.');
  }
  return config.getCurrentCluster() ? new ApiClient(config, TIMEOUT_SECONDS) : undefined;
}
