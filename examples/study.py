"""A stability study, split into jobs and spread over processes by joblib or Dask.

    python study.py [alone | joblib | dask] [JOBS]

A trial depends only on the seed and its number, so every engine prints the same table.
"""

import sys
from collections.abc import Callable

import algshapes as algs

TRIALS_A_JOB = 4
SNRS = [60, 40, 22]
METHODS = ["generalized", "best"]


def trials(shape: algs.Shape, first_job: int, jobs: int = 1) -> algs.Table:
    """One row for each trial and SNR. The shape and the table travel between processes as pickles."""
    table: algs.Table = algs.stability(
        shape,
        algs.bspline(6),
        half_width=11,
        snr=SNRS,
        methods=METHODS,
        seed=7,
        first_trial=first_job * TRIALS_A_JOB,
        trials=jobs * TRIALS_A_JOB,
        each_trial=True,
    )
    return table


def alone(shape: algs.Shape, jobs: int) -> list[algs.Table]:
    return [trials(shape, 0, jobs)]


def with_joblib(shape: algs.Shape, jobs: int) -> list[algs.Table]:
    from joblib import Parallel, delayed

    return list(Parallel(n_jobs=-1)(delayed(trials)(shape, job) for job in range(jobs)))


def with_dask(shape: algs.Shape, jobs: int) -> list[algs.Table]:
    from distributed import Client, LocalCluster

    # For many machines, give Client the address of their scheduler.
    with LocalCluster(threads_per_worker=1, dashboard_address=None) as cluster, Client(cluster) as client:
        return list(client.gather([client.submit(trials, shape, job) for job in range(jobs)]))


ENGINES: dict[str, Callable[[algs.Shape, int], list[algs.Table]]] = {
    "alone": alone,
    "joblib": with_joblib,
    "dask": with_dask,
}


def study(engine: str, jobs: int) -> algs.Table:
    """Every trial, in order."""
    shape = algs.random_shape(4, half_width=11, seed=1)
    rows = [row for table in ENGINES[engine](shape, jobs) for row in table]
    merged: algs.Table = algs.table(sorted(rows, key=lambda row: (-row.snr, row.trial)))
    return merged


def medians(table: algs.Table) -> algs.Table:
    def row_at(snr: int) -> dict[str, object]:
        return {"snr": snr} | {name: algs.median([row[name] for row in table if row.snr == snr]) for name in METHODS}

    summary: algs.Table = algs.table([row_at(snr) for snr in SNRS])
    return summary


if __name__ == "__main__":
    engine, jobs = sys.argv[1:] + ["alone", "4"][len(sys.argv) - 1 :]
    if engine not in ENGINES or not jobs.isdecimal():
        sys.exit(__doc__)
    algs.print(medians(study(engine, int(jobs))))
