#!/usr/bin/env bash
# Starts a Slurm in the current folder, and checks that each way of submitting a job renders all of
# it. scripts/test-on-slurm calls this. Usage: one_node.sh docs/clusters.md
set -euo pipefail
page=$1

ip link set lo up
# With 127.0.0.1 alone, the C library takes the machine to have no IPv4.
ip address add 127.0.0.2/8 dev lo
hostname localhost
export SLURM_CONF=$PWD/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
CommunicationParameters=NoAddrCache
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/controller.pid
SlurmdPidFile=$PWD/node.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=8
PartitionName=all Nodes=ALL Default=YES
END
echo CgroupPlugin=cgroup/v1 >cgroup.conf
mkdir state spool in
slurmctld -D >controller.log 2>&1 &
slurmd -D >node.log 2>&1 &
timeout 60 bash -c 'until [[ $(sinfo -h -o %t 2>&1) == idle ]]; do sleep 0.5; done' ||
  { cat ./*.log >&2 && exit 1; }

ffmpeg -v error -f lavfi -i testsrc=32x24 -frames:v 4100 in/%04d.png
morphogen halftone in/%04d.png -o whole/%04d.png --quiet

# The page's scripts become 1.sh, 2.sh and so on.
awk '/^#!/ { name = ++count ".sh" } /^```/ { name = "" } name { print >name }' "$page"

# expect WHAT COMMAND...
expect() {
  timeout 600 "${@:2}" >/dev/null
  diff -rq --exclude='.*' whole out >differences || { echo "FAILED: $1" && head -3 differences && exit 1; }
  echo "passed: $1"
}

expect "an array" sbatch --wait 1.sh
# Tasks 3, 7 and 8 have the runs that hold these frames.
rm out/{0800,1800,2100}.png
expect "some of its tasks again" sbatch --wait 2.sh
rm -r out
expect "an array submitted from a step of four tasks" \
  srun -n 4 bash -c '[[ $SLURM_PROCID != 0 ]] || sbatch --wait --ntasks 1 1.sh'
rm -r out
expect "a batch script submitted from such a step" srun -n 4 bash -c \
  '[[ $SLURM_PROCID != 0 ]] || sbatch --wait --wrap "$(tail -1 1.sh)"'
rm -r out
expect "srun in a batch script" sbatch --wait 3.sh
rm -r out
expect "srun in an array submitted from a step" srun -n 3 bash -c \
  '[[ $SLURM_PROCID != 0 ]] || sbatch --wait --array 0-1 --ntasks 2 --wrap "srun $(tail -1 1.sh)"'
