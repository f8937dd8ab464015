"""What the scripts that time mcrun share."""

import json
import os
import pathlib
import resource
import subprocess
import sys

HERE = pathlib.Path(__file__).resolve().parent
N = "16384"
# Without these glibc returns each array to the kernel, and NumPy would be timed on page faults.
ENV = dict(
    os.environ, MALLOC_TRIM_THRESHOLD_="1000000000", MALLOC_MMAP_THRESHOLD_="1000000000", OPENBLAS_NUM_THREADS="1"
)
for throttle in "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE":
    ENV.pop(throttle, None)


def children_seconds() -> float:
    """The CPU time that the ended child processes have used so far."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def time_mcrun(mcrun: str, workload: str, replicates: int, out: str, **environment: str) -> tuple[float, float]:
    """Returns the CPU nanoseconds a sample of one whole process, and its estimate."""
    command = [mcrun, "run", HERE / "workloads" / f"{workload}.toml", "-o", out]
    command += ["--n", N, "--replicates", str(replicates), "--workers", "1", "--no-report", "--quiet"]
    before = children_seconds()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=dict(os.environ, **environment))
    seconds = children_seconds() - before

    stored = pathlib.Path(out, workload, "results.json")
    rows = json.loads(stored.read_text())["rows"] if stored.exists() else []
    work_done = [(row["replicates"], row["evaluations"]) for row in rows]
    if work_done != [(replicates, int(N))]:
        sys.exit(f"{workload}: mcrun did not do the work that was asked")
    return seconds * 1e9 / int(N) / replicates, rows[0]["estimate"]
