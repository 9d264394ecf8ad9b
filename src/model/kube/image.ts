export interface Image {
  readonly registry: string;
  readonly repository: string;
  readonly tag: string;
  readonly digest: string;
}

export const IMAGE_TAG = /^\w[\w.-]{0,127}$/;
export const IMAGE_DIGEST = /^(sha256:[0-9a-f]{64}|sha384:[0-9a-f]{96}|sha512:[0-9a-f]{128})$/;

const HOST_PART = '[A-Za-z0-9]([A-Za-z0-9-]*[A-Za-z0-9])?';
const PATH_PART = '[a-z0-9]+(([._]|__|-+)[a-z0-9]+)*';
const NAME = new RegExp(
  `^((${HOST_PART}(\\.${HOST_PART})*|\\[[0-9a-fA-F:]+\\])(:\\d+)?/)?${PATH_PART}(/${PATH_PART})*$`,
);

/** Fills in neither a registry nor `latest`. Undefined if it is no valid reference. */
export function parseImage(reference: string): Image | undefined {
  const [, name = '', tag, digest] = /^([^@]{1,255}?)(?::([^:/@]*))?(?:@(.*))?$/.exec(reference) ?? [];
  const valid =
    NAME.test(name) &&
    (tag === undefined || IMAGE_TAG.test(tag)) &&
    (digest === undefined || IMAGE_DIGEST.test(digest));
  if (!valid) return undefined;
  const [, registry = '', repository = name] = /^([^/]*[.:][^/]*|localhost)\/(.*)$/.exec(name) ?? [];
  return { registry, repository, tag: tag ?? '', digest: digest ?? '' };
}

export function formatImage({ registry, repository, tag, digest }: Image): string {
  return `${registry && `${registry}/`}${repository}${tag && `:${tag}`}${digest && `@${digest}`}`;
}
