import { checkResourceField } from './containers.js';
import type { Field } from './field.js';
import { absolutePath, checkQuantity, checkSelector, dnsLabel, dnsName, relativePath } from './formats.js';

const ACCESS_MODES = 'ReadWriteOnce ReadOnlyMany ReadWriteMany ReadWriteOncePod';
const VOLUME_MODES = 'Filesystem Block';
const MOST_MODE = 0o777;

function checkSize(size: Field): void {
  size.refuseIf(checkQuantity(size.required()) === 0n, 'must be more than 0');
}

function checkAccess(spec: Field): void {
  for (const mode of spec.at('accessModes').required().items) mode.notEmpty().oneOf(ACCESS_MODES);
  spec.at('volumeMode').notEmpty().oneOf(VOLUME_MODES);
  spec.at('storageClassName').matches(dnsName);
}

export function checkClaimSpec(spec: Field): void {
  checkAccess(spec);
  checkSize(spec.at('resources', 'requests', 'storage'));
  checkSelector(spec.at('selector'));
}

function checkHostSources(volume: Field): void {
  for (const host of volume.all('hostPath local')) {
    host
      .at('path')
      .required()
      .matches({ pattern: /^(?!(.*\/)?\.\.(\/|$))/, help: 'Give a path with no "..".' });
    host.at('type').oneOf('DirectoryOrCreate Directory FileOrCreate File Socket CharDevice BlockDevice');
  }
  for (const share of volume.all('nfs')) {
    share.at('server').required();
    share.at('path').required().matches(absolutePath);
  }
  for (const plugin of volume.all('csi')) plugin.at('driver').required();
}

function checkFiles(source: Field): void {
  for (const mode of source.all('defaultMode items.*.mode'))
    mode.refuseIf(
      mode.number < 0 || mode.number > MOST_MODE,
      'must be from 0 to 0777',
      'Write it in octal, like 0644.',
    );
  for (const item of source.all('items.*')) {
    item.at('path').required().matches(relativePath);
    if (source.path.at(-1) !== 'downwardAPI') item.at('key').required();
    else item.hasOne('fieldRef resourceFieldRef');
    for (const reference of item.all('fieldRef'))
      reference
        .at('fieldPath')
        .required()
        .matches({
          pattern: /^metadata\.(name|namespace|uid|(labels|annotations)(\['.+'\])?)$/,
          help: 'Use a field such as metadata.name or metadata.labels.',
        });
    item.all('resourceFieldRef').forEach(checkResourceField);
  }
}

export function checkVolume(volume: Field): void {
  volume.at('name').required().matches(dnsLabel);
  const sources = volume.entries.filter(([key, { isSet }]) => key !== 'name' && isSet);
  volume.refuseIf(sources.length > 1, 'has more than one source', 'Give each source a volume of its own.');
  const projected = 'projected.sources.*';
  volume
    .all(`secret configMap downwardAPI projected ${projected}.secret ${projected}.configMap ${projected}.downwardAPI`)
    .forEach(checkFiles);
  for (const source of volume.all(`configMap ${projected}.configMap ${projected}.secret`)) source.at('name').required();
  for (const source of volume.all('secret')) source.at('secretName').required();
  for (const source of volume.all('persistentVolumeClaim')) source.at('claimName').required();
  for (const token of volume.all(`${projected}.serviceAccountToken`)) {
    token.at('path').required();
    token.at('expirationSeconds').between(600, 2 ** 32);
  }
  for (const source of volume.all('ephemeral')) source.at('volumeClaimTemplate').required();
  volume.all('ephemeral.volumeClaimTemplate').forEach((template) => checkClaimSpec(template.at('spec')));
  checkQuantity(volume.at('emptyDir', 'sizeLimit'));
  checkHostSources(volume);
}

export function checkPersistentVolume(spec: Field): void {
  checkAccess(spec);
  checkSize(spec.at('capacity', 'storage'));
  spec.at('persistentVolumeReclaimPolicy').oneOf('Retain Delete Recycle');
  checkHostSources(spec);
  for (const plugin of spec.all('csi')) plugin.at('volumeHandle').required();
  if (spec.at('local').isSet) spec.at('nodeAffinity').required();
}
