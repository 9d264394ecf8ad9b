// The library installs 70 MB, mostly typed clients that are not used here. The build puts just this class in this folder.
export { KubeConfig, type User } from '@kubernetes/client-node';
