#!/usr/bin/env bash
# Runs a command beside a Slurm cluster of its own: one node, on loopback only, gone afterwards.
set -euo pipefail
export PATH="$PATH:/usr/sbin"

home=$(mktemp -d)
chmod 755 "$home"
daemons=()
stop() {
  timeout 5 scancel --me 2>/dev/null || true
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$home"
}
free_port() {
  node -e 'const s = net.createServer().listen(0, "127.0.0.1", () => s.close(console.log(s.address().port)))'
}

export SLURM_CONF="$home/slurm.conf"
mkdir "$home/state" "$home/spool"
cat >"$SLURM_CONF" <<EOF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$(free_port)
SlurmdPort=$(free_port)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MaxArraySize=3
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=node Default=YES State=UP
EOF
trap stop EXIT

(umask 077 && head -c 128 /dev/urandom >"$home/munge.key")
munged --foreground --socket="$home/munge.socket" --key-file="$home/munge.key" \
  --pid-file="$home/munged.pid" --seed-file="$home/munged.seed" >"$home/munged.log" 2>&1 &
daemons+=($!)
for _ in $(seq 50); do [ -S "$home/munge.socket" ] || sleep 0.1; done
slurmctld -D >"$home/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N node >"$home/slurmd.log" 2>&1 &
daemons+=($!)

is_ready() { [ "$(timeout 5 sinfo --noheader --format=%t 2>/dev/null)" = idle ]; }
for _ in $(seq 30); do is_ready && break || sleep 1; done
if ! is_ready; then
  echo "Slurm did not start." >&2
  tail -n 20 "$home"/*.log >&2
  exit 1
fi
"$@"
