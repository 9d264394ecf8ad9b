import { UserError } from '../../base/diagnostics.js';
import { formatImage, type Image, IMAGE_DIGEST, IMAGE_TAG, parseImage } from '../../model/kube/image.js';
import type { ImageOverrider } from '../../model/schema/override.js';

/** To Karmada, Tag is the tag or else the digest, and setting one clears the other. */
function withVersion(image: Image, version: string | undefined): Image {
  if (version === undefined) return { ...image, tag: '', digest: '' };
  if (IMAGE_DIGEST.test(version)) return { ...image, tag: '', digest: version };
  const [, tag = '', digest] = /^([^@]*)(?:@(.*))?$/.exec(version) ?? [];
  if (IMAGE_TAG.test(tag) && (digest === undefined || IMAGE_DIGEST.test(digest)))
    return { ...image, tag, digest: digest ?? '' };
  throw new UserError(
    `${JSON.stringify(version)} is neither a tag nor a digest`,
    'A tag has letters, digits, "_", "." and "-"; a digest is sha256: and 64 digits. Join the two with "@".',
  );
}

export function imageNameOf(reference: string): string | undefined {
  const image = parseImage(reference);
  return image && formatImage({ ...image, tag: '', digest: '' });
}

export function overrideImage(reference: string, { component, operator, value = '' }: ImageOverrider): string {
  const image = parseImage(reference);
  if (!image) throw new UserError('the image is not a valid reference', 'Correct it, or set it whole with plaintext.');
  const changed = (present: string): string | undefined =>
    operator === 'remove' ? undefined : operator === 'add' ? present + value : value;
  const field = component === 'Registry' ? 'registry' : 'repository';
  const result = formatImage(
    component === 'Tag'
      ? withVersion(image, changed(image.tag || image.digest))
      : { ...image, [field]: changed(image[field]) ?? '' },
  );
  if (parseImage(result)) return result;
  throw new UserError(
    `the image would become ${JSON.stringify(result)}, which is not valid`,
    'Correct the value. The operator add appends, with no separator.',
  );
}
