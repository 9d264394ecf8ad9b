apiVersion: deckhouse.io/v1alpha1
kind: IstioFederation
metadata: { name: partner }
spec:
  trustDomain: partner.example.org
  metadataEndpoint: https://istio.partner.example.org/metadata/
status:
  metadataCache:
    public:
      rootCA: |
        -----BEGIN CERTIFICATE-----
        MIIBkDCCATegAwIBAgIUWS3++5MLe4qY95si5Bt0nC6wW/EwCgYIKoZIzj0EAwIw
        HjEcMBoGA1UECgwTcGFydG5lci5leGFtcGxlLm9yZzAeFw0yNjEyMjAwMTM2NTla
        Fw0zNjEyMTcwMTM2NTlaMB4xHDAaBgNVBAoME3BhcnRuZXIuZXhhbXBsZS5vcmcw
        WTATBgcqhkjOPQIBBggqhkjOPQMBBwNCAASx9TQ6ak/gyKbIspny8hh0qAf8selM
        5hk8MG7AankrJhuxfIf/Kip8RonHdkSD1b2VmYu3EuVYfva+uEiAW2vAo1MwUTAd
        BgNVHQ4EFgQUgLFDs5dPSaFST+XhuAaLGqol0E4wHwYDVR0jBBgwFoAUgLFDs5dP
        SaFST+XhuAaLGqol0E4wDwYDVR0TAQH/BAUwAwEB/zAKBggqhkjOPQQDAgNHADBE
        AiArSfCqJslJswWJamV9pHZo3IfW6kE5ln0FfjhQa+zOzgIgC/IcRG8+XtuToRVA
        Ry/chN+J3qx+ogtRMj2NPpsNZyI=
        -----END CERTIFICATE-----
    private:
      ingressGateways: [{ address: 198.51.100.7, port: 15443 }]
      publicServices:
        - hostname: rates.fx.svc.partner.example.org
          ports: [{ name: grpc, port: 9000 }]
