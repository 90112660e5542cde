# One coordinator and any number of workers. From this folder, with the instance in ./work:
#
#   export STEINWALD_TOKEN=$(openssl rand -hex 24) STEINWALD_USER=$(id -u):$(id -g)
#   INSTANCE=network.stp SOLVE_FLAGS="--time-limit 600" docker compose up --scale worker=8
version: "2.4"

x-common: &common
  image: ${STEINWALD_IMAGE:-steinwald:latest}
  environment:
    STEINWALD_TOKEN: ${STEINWALD_TOKEN:?set a shared token}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  coordinator:
    <<: *common
    # It must be able to write the result into the work folder.
    user: ${STEINWALD_USER:-65532:65532}
    working_dir: /work
    volumes: ["${STEINWALD_WORK:-./work}:/work"]
    command: solve "${INSTANCE:?name a file in the work folder}" --output tree.json --checkpoint state --listen 0.0.0.0:7400 ${SOLVE_FLAGS:-}
    stop_grace_period: 1m

  worker:
    <<: *common
    # Fetched graphs go here.
    tmpfs: ["/tmp:mode=1777"]
    command: worker --coordinator coordinator:7400 --once --give-up-after 120 ${WORKER_FLAGS:-}
