# The token is empty on purpose: with none, the coordinator refuses to listen. Put a long random one here,
# or skip this file and run: kubectl create secret generic steinwald --from-literal=token="$(openssl rand -hex 24)"
apiVersion: v1
kind: Secret
metadata:
  name: steinwald
type: Opaque
stringData:
  token: ""
