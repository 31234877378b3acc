"""How many cores this process may use. In a container or a batch job, that is fewer than the host has."""

import os

import joblib

# What Slurm, Grid Engine, PBS and LSF have granted a job. Not every site binds the job to so many.
_GRANTS = ("SLURM_CPUS_ON_NODE", "NSLOTS", "PBS_NUM_PPN", "NCPUS", "LSB_DJOB_NUMPROC")


def available_cores() -> int:
    """The least that the process's affinity, its cgroup and a scheduler allow."""
    granted = [int(text) for name in _GRANTS if (text := os.environ.get(name, "")).isdecimal()]
    return min([int(joblib.cpu_count()), *filter(None, granted)])
