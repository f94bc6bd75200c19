#!/bin/bash
#SBATCH --job-name=tbgraph
#SBATCH --ntasks=16
#SBATCH --mem-per-cpu=4G
#SBATCH --time=08:00:00
#SBATCH --signal=B:TERM@300

# Runs one tbgraph command on an allocation: the server and the coordinator here, and a worker for each other task.
#
#   sbatch deploy/slurm.sh explore model.tb -o model.tbg
#
# Five minutes before the time is up it saves a checkpoint. To go on, submit it again from the same folder with
# --resume. Every node needs tbgraph on its PATH, and this one needs nats-server.
#
#   TBGRAPH_CHECKPOINTS  the server's store, which two jobs must not share at once (./tbgraph-checkpoints)
#   TBGRAPH_HOST         this node's address on the network to use (its host name, and any network)

set -euo pipefail

workers=$((SLURM_NTASKS > 2 ? SLURM_NTASKS - 2 : 1))
store=${TBGRAPH_CHECKPOINTS:-$PWD/tbgraph-checkpoints}
private=$(mktemp -d)
helpers=()
# shellcheck disable=SC2317  # The trap calls it.
finish() {
  kill "${helpers[@]}" 2>/dev/null || true
  wait
  rm -rf "$private"
}
trap finish EXIT

# The secret goes by the environment and by a private file, never on a command line.
unset NATS_USER NATS_PASSWORD NATS_CREDS
NATS_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export NATS_TOKEN
printf 'authorization { token: "%s", timeout: 10 }\n' "$NATS_TOKEN" >"$private/nats.conf"

nats-server --config "$private/nats.conf" --jetstream --store_dir "$store" \
  --addr "${TBGRAPH_HOST:-0.0.0.0}" --port -1 >"$private/log" 2>&1 &
helpers+=($!)
until port=$(sed -n 's/.*Listening for client connections on .*://p' "$private/log" 2>/dev/null) && [ -n "$port" ]; do
  if ! kill -0 "${helpers[0]}" 2>/dev/null; then
    cat "$private/log" >&2
    exit 4
  fi
  sleep 0.1
done
url="nats://${TBGRAPH_HOST:-$(hostname)}:$port"

# A node's tasks may share one cgroup, so each worker is told its own part of the memory.
limit=()
[ -z "${SLURM_MEM_PER_CPU:-}" ] || limit=(--memory-limit "$((SLURM_MEM_PER_CPU * 85 / 100))M")
srun --ntasks="$workers" --export=ALL --kill-on-bad-exit=0 --wait=0 --no-kill \
  tbgraph worker --nats "$url" --log-level warn "${limit[@]}" &
helpers+=($!)

tbgraph "$@" --nats "$url" --workers "$workers" &
coordinator=$!
# A signal also cuts `wait` short, and the checkpoint is still to be waited for.
trap 'kill -TERM "$coordinator" 2>/dev/null || true; signalled=true' TERM INT
signalled=true
while $signalled; do
  signalled=false
  code=0
  wait "$coordinator" || code=$?
done
exit "$code"
