# Two clusters with their own domains and roots, and a partner outside the repo. The certificates are samples.
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata: { name: books }
spec:
  region: eu-west-1
  mesh:
    gateway: { address: 192.0.2.10 }
    clusterDomain: books.example.com
    trustDomain: books.example.com
    podCIDR: 10.1.0.0/16
    serviceCIDR: 10.101.0.0/16
    rootCA: |
      -----BEGIN CERTIFICATE-----
      MIIBjDCCATOgAwIBAgIUS6QV6CbL6e/le9ZzdLUKoAv102swCgYIKoZIzj0EAwIw
      HDEaMBgGA1UECgwRYm9va3MuZXhhbXBsZS5jb20wHhcNMjYxMjIwMDEzNjU5WhcN
      MzYxMjE3MDEzNjU5WjAcMRowGAYDVQQKDBFib29rcy5leGFtcGxlLmNvbTBZMBMG
      ByqGSM49AgEGCCqGSM49AwEHA0IABARCm+AoSxuA7B7inUGSi+9V7aZ47OF6ROMJ
      xf7XvdMATrI3zrcpMeVX1TIKLXq4POBlHjvPOsNED7+tQa/Ld+ujUzBRMB0GA1Ud
      DgQWBBS8dSQ0f3CdgREYmfkIF1mf6tMj8zAfBgNVHSMEGDAWgBS8dSQ0f3CdgREY
      mfkIF1mf6tMj8zAPBgNVHRMBAf8EBTADAQH/MAoGCCqGSM49BAMCA0cAMEQCIAdP
      s0jUWXBbLnwTigScswxdtBXWcfNQ/Albgl8MoN74AiBmzxXi9TOD/lBE3rDiTDGB
      4bLOdOkGDjcw5TTsOyXr8Q==
      -----END CERTIFICATE-----
---
apiVersion: fleetmoor.dev/v1alpha1
kind: Cluster
metadata: { name: sales }
spec:
  region: eu-west-2
  mesh:
    gateway: { address: 192.0.2.20 }
    clusterDomain: sales.example.com
    trustDomain: sales.example.com
    podCIDR: 10.2.0.0/16
    serviceCIDR: 10.102.0.0/16
    rootCA: |
      -----BEGIN CERTIFICATE-----
      MIIBjjCCATOgAwIBAgIUUTrDwDM59i8KqmdqaTLK7kG0auMwCgYIKoZIzj0EAwIw
      HDEaMBgGA1UECgwRc2FsZXMuZXhhbXBsZS5jb20wHhcNMjYxMjIwMDEzNjU5WhcN
      MzYxMjE3MDEzNjU5WjAcMRowGAYDVQQKDBFzYWxlcy5leGFtcGxlLmNvbTBZMBMG
      ByqGSM49AgEGCCqGSM49AwEHA0IABGKOBZAhzbdjSE5Ukp/xUgjQoqZnh438CP1h
      hT+ZYDG+6VJbrHyY8/O43cuyn16W8f2/HGWPnCMmW48qmfkPaqejUzBRMB0GA1Ud
      DgQWBBSembrk9hk/j17VCNYrwgW+K8pP2zAfBgNVHSMEGDAWgBSembrk9hk/j17V
      CNYrwgW+K8pP2zAPBgNVHRMBAf8EBTADAQH/MAoGCCqGSM49BAMCA0kAMEYCIQDk
      eipQIPBwDJfu7UplQgVM/biAMUc/bDiI5FBFaUWi0AIhAMv6mANJw58bHxPRrz8B
      SnM5BGBmhOLgGMTwEbJw2qxk
      -----END CERTIFICATE-----
