# The static binary and an empty /tmp, where a worker keeps graphs. deploy/build-image.sh lays both out in root/.
FROM scratch
COPY root /
USER 65532:65532
EXPOSE 7400
ENTRYPOINT ["/steinwald"]
