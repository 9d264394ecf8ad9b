import type { Path } from '../../base/json.js';
import type { KubeObject } from '../../model/kube/identity.js';

// What Kubernetes 1.37 and Istio accept, and the packaged schemas lack. It goes unchecked.

const KINDS = [
  /^admissionregistration\.k8s\.io\/v1(alpha|beta)1 MutatingAdmissionPolicy/,
  /^certificates\.k8s\.io\/\w+ (ClusterTrustBundle|PodCertificateRequest)$/,
  /^coordination\.k8s\.io\/\w+ LeaseCandidate$/,
  /^resource\.k8s\.io\/(v1 DeviceTaintRule$|v1alpha3 |v1beta[12] )/,
  /^scheduling\.k8s\.io\/\w+ (CompositePodGroup|PodGroup|Workload)$/,
  /^extensions\.istio\.io\/v1alpha1 TrafficExtension$/,
];

/** Each with the field that holds it. */
const FIELDS = new Set(
  `httpGet.protocol grpc.mode volumeMounts.bindMountOptions items.user emptyDir.mode configMap.defaultUser
  downwardAPI.defaultUser projected.defaultUser secret.defaultUser clusterTrustBundle.user podCertificate.user
  serviceAccountToken.user spec.evictionResponders spec.scheduling spec.podPreemptionPolicy exactly.derivedAttributes
  firstAvailable.derivedAttributes description additionalPrinterColumns.description
  http.http2KeepAlive loadBalancer.zoneAwareLbSetting outlierDetection.outlierDetectionHttpErrorCodes
  retryBudget.budgetInterval tls.insecureSkipVerify redirect.prefixRewrite source.trustDomains source.notTrustDomains
  tracing.disableContextPropagation`.split(/\s+/),
);

export function isUnpackagedKind({ apiVersion, kind }: Pick<KubeObject, 'apiVersion' | 'kind'>): boolean {
  return KINDS.some((pattern) => pattern.test(`${apiVersion} ${kind}`));
}

export function isUnpackagedField(path: Path): boolean {
  return FIELDS.has(
    path
      .filter((step) => typeof step === 'string')
      .slice(-2)
      .join('.'),
  );
}
