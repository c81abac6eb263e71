# `docker compose up` runs one search, leaves results/run.json, and ends. For example:
#
#     WORKERS=4 MU=32 TOPOLOGY=cube INSTANCE=kroA200 docker compose up
#
# docs/operators/machines.md lists the variables.

x-pyaco: &pyaco
  build:
    context: .
    args:
      RUST_IMAGE: ${RUST_IMAGE:-rust:1-slim-bookworm}
      PYTHON_IMAGE: ${PYTHON_IMAGE:-python:3.13-slim-bookworm}
  user: ${RUN_AS:-1000:1000}
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  # Docker creates a missing folder as root's. This hands over such a folder, and no other.
  folder:
    <<: *pyaco
    user: "0:0"
    cap_add: [CHOWN]
    network_mode: none
    entrypoint: [find, /results, -maxdepth, "0", -user, root, -perm, "755", -empty]
    command: [-exec, chown, "${RUN_AS:-1000:1000}", "{}", +]
    volumes:
      - ${RESULTS:-./results}:/results

  controller:
    <<: *pyaco
    command: >-
      orchestrate "${INSTANCE:-random:200}" --mu ${MU:-16} --topology "${TOPOLOGY:-compl}"
      --listen tcp://0.0.0.0:5555 --remote-workers ${WORKERS:-3}
      --secret-file /secret/secret --out /results/run.json ${ARGS:-}
    depends_on:
      folder:
        condition: service_completed_successfully
    # As Ctrl-C does, this saves the result so far.
    stop_signal: SIGINT
    working_dir: /inputs
    environment:
      PYACO_INSTANCES: /inputs
    # The second lets it download a TSPLIB instance. No port is published.
    networks: [private, outside]
    tmpfs: [/tmp]
    volumes:
      - secret:/secret
      # The short syntax would take a bare `data` for the name of a volume.
      - type: bind
        source: ${INPUTS:-.}
        target: /inputs
        read_only: true
      # Here it stays, since in docker-compose 1 only the short syntax makes a missing folder.
      - ${RESULTS:-./results}:/results

  worker:
    <<: *pyaco
    command: >-
      worker --controller tcp://controller:5555 --secret-file /secret/secret
      --threads ${THREADS:-1} --patience ${PATIENCE:-30}
    deploy:
      replicas: ${WORKERS:-3}
    depends_on: [controller]
    networks: [private]
    volumes:
      - secret:/secret:ro

networks:
  private:
    internal: true
  outside: {}

volumes:
  # In memory, and emptied when its last container stops: each run makes a secret of its own.
  secret:
    driver_opts:
      type: tmpfs
      device: tmpfs
      o: size=64k,mode=1777
