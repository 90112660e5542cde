# The static binary and nothing else. deploy/build-image.sh builds it and then this image.
FROM scratch
COPY steinwald /steinwald
USER 65532:65532
EXPOSE 7400
ENTRYPOINT ["/steinwald"]
