# Where logs are sent.
endpoint: ''
image: registry.example.com/shipper
