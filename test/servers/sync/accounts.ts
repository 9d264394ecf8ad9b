/** Makes a service account that may do anything, and gives its token. */
export async function adminAccount(cluster, id) {
  const [namespace, name] = id.split('/');
  await cluster.must(`-n ${namespace} create serviceaccount ${name}`);
  await cluster.must(
    `create clusterrolebinding ${name} --clusterrole=cluster-admin --serviceaccount=${namespace}:${name}`,
  );
  return (await cluster.must(`-n ${namespace} create token ${name} --duration=6h`)).trim();
}
