#!/bin/sh
# Runs a sharded survey on a real one-node Slurm on loopback, with one task killed, and compares with a local run.
# It needs root, installs Slurm if need be, and stops what it starts. Usage: run.sh TOOLS_FOLDER
set -eu
project=$(cd "$(dirname "$0")/../.." && pwd)
tools=$(cd "$1" && pwd)
PATH=$tools:$PATH:/usr/sbin
unset MAKEFLAGS MFLAGS MAKELEVEL
[ "$(id -u)" = 0 ] || { echo 'The cluster test installs and starts Slurm, so it needs root.' >&2; exit 2; }
if ! command -v slurmctld >/dev/null || ! command -v slurmd >/dev/null || ! command -v munged >/dev/null; then
  apt-get update -q
  DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends slurmctld slurmd slurm-client munge
fi

work=$(mktemp -d)
chmod 755 "$work"
cd "$work"
export SLURM_CONF="$work/slurm.conf"
started=
stop() {
  scancel --user=root 2>/dev/null || :
  [ -z "$started" ] || kill $started 2>/dev/null || :
  wait
  cd / && rm -rf "$work"
}
trap stop EXIT
trap 'exit 1' INT TERM

until_true() {
  tries=0
  until eval "$1"; do
    [ $((tries += 1)) -lt 600 ] || { echo "It never came to this: $1" >&2; tail ./*.log cluster/slurm/*.txt >&2; exit 1; }
    sleep 0.5
  done
}

port=$((20000 + $$ % 10000)) host=$(hostname -s)
mkdir state spool
head -c 1024 /dev/urandom >munge.key
chmod 600 munge.key
cat >slurm.conf <<END
ClusterName=groundhum
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthType=auth/munge
AuthInfo=socket=$work/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN
PartitionName=test Nodes=ALL Default=YES State=UP
END
munged --foreground --force --socket="$work/munge.socket" --key-file="$work/munge.key" --pid-file="$work/munge.pid" \
  --seed-file="$work/munge.seed" >munge.log 2>&1 &
started="$!"
until_true '[ -S munge.socket ]'
slurmctld -D >slurmctld.log 2>&1 &
started="$! $started"
slurmd -D >slurmd.log 2>&1 &
started="$! $started"
until_true '[ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]'

mkdir field bin
head -n 4 "$project/pipelines/example/stations.csv" >field/stations.csv
synthnoise "$project/pipelines/example/model.csv" --stations field/stations.csv --duration 7200 --transients 9 -o field/all.mseed
survey() { make -f "$project/pipelines/survey.mk" DATA=field "$@"; }
survey -j2 OUT=local

# The first hvratio to run hangs, so that its task can be killed in the middle of its work.
for tool in "$tools"/*; do [ ! -f "$tool" ] || ln -s "$tool" bin/; done
rm bin/hvratio
cat >bin/hvratio <<END
#!/bin/sh
if mkdir "$work/first" 2>/dev/null; then echo "\${SLURM_ARRAY_JOB_ID}_\$SLURM_ARRAY_TASK_ID" >"$work/victim"; sleep 300; fi
exec "$tools/hvratio" "\$@"
END
chmod +x bin/hvratio
survey slurm OUT=cluster SHARD=3600 BIN=bin | tee first.txt
grep -q 'Submitted 6 tasks' first.txt
until_true '[ -s victim ]'
scancel --signal=KILL --full "$(cat victim)"
until_true '[ -z "$(squeue --noheader)" ]'
[ ! -e cluster/report.html ]
[ "$(ls cluster/sites/*/*.done | wc -l)" = 5 ]

survey slurm OUT=cluster SHARD=3600 BIN=bin | tee second.txt
grep -q 'Submitted 1 tasks' second.txt
until_true '[ -z "$(squeue --noheader)" ]'
[ -s cluster/report.html ]
cmp local/sites.csv cluster/sites.csv
frames local/curves.parquet -o local.csv
frames cluster/curves.parquet --format csv | cmp - local.csv
echo 'The cluster gave the numbers of the local run.'
