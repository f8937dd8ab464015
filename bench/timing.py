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
ENV = dict(os.environ, MALLOC_TRIM_THRESHOLD_="1000000000", MALLOC_MMAP_THRESHOLD_="1000000000", OPENBLAS_NUM_THREADS="1")
for throttle in "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE":
    ENV.pop(throttle, None)


def own(mcrun, workload, replicates, out, **settings):
    """Returns the CPU nanoseconds a sample of one whole process, and its estimate."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([mcrun, "run", HERE / "workloads" / f"{workload}.toml", "-o", out, "--n", N,
                    "--replicates", str(replicates), "--workers", "1", "--no-report", "--quiet"], check=True, stdout=subprocess.DEVNULL,
                   env=dict(os.environ, **settings))
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    stored = pathlib.Path(out, workload, "results.json")
    rows = json.loads(stored.read_text())["rows"] if stored.exists() else []
    if [(r["replicates"], r["evaluations"]) for r in rows] != [(replicates, int(N))]:
        sys.exit(f"{workload}: mcrun did not do the work that was asked")
    return seconds * 1e9 / int(N) / replicates, rows[0]["estimate"]
