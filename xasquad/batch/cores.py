"""How many cores this process was granted. numpy is not imported here: its threads are set before it loads."""

import os
from contextlib import suppress

# Slurm, Grid Engine, PBS Pro, Torque and LSF.
SCHEDULER_VARIABLES = (
    "SLURM_CPUS_PER_TASK",
    "SLURM_CPUS_ON_NODE",
    "NSLOTS",
    "NCPUS",
    "PBS_NUM_PPN",
    "LSB_DJOB_NUMPROC",
)
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
CGROUP_QUOTA = "/sys/fs/cgroup/cpu.max"


def granted_cores() -> int:
    """The least that the CPU affinity, a container's quota and a batch scheduler allow."""
    counts = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    counts += [int(value) for name in SCHEDULER_VARIABLES if (value := os.environ.get(name, "")).isdecimal()]
    with suppress(OSError, ValueError), open(CGROUP_QUOTA) as file:
        quota, period = file.read().split()
        counts.append(int(quota) // int(period))
    return max(min(counts), 1)


def thread_settings(threads: int) -> dict[str, str]:
    """The environment that holds numerical libraries to that many threads, or to fewer if the user chose so."""
    chosen = [int(value) for name in THREAD_VARIABLES if (value := os.environ.get(name, "")).isdecimal()]
    return dict.fromkeys(THREAD_VARIABLES, str(max(min([threads, *chosen]), 1)))
