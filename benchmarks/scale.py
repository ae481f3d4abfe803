"""100 million forecasts on a local Dask cluster, with the peak memory of every process.

python -m benchmarks.scale [MILLIONS]
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.panels import METHODS, PERIODS, retail

LIMIT = 4e9
SERIES_IN_FILE = 40_000
MEASURES = "MAE,RMSE,ME,MAPE,MdAPE,sMAPE,MASE,AvgRelMAE,AvgRelMdE,OPc"


def write(folder: Path, series: int) -> None:
    """Each series is split between two files by date, so that every one straddles partitions."""
    for name in ("forecasts", "history"):
        (folder / name).mkdir()
    for first in range(0, series, SERIES_IN_FILE):
        forecasts, history = retail(min(SERIES_IN_FILE, series - first), first)
        history.to_parquet(folder / "history" / f"{first}.parquet")
        for year, rows in forecasts.groupby(forecasts["ds"].dt.year):
            rows.to_parquet(folder / "forecasts" / f"{year}-{first}.parquet", index=False)


def watched(arguments: list[str]) -> tuple[float, list[int], str]:
    """Seconds, each process's peak resident memory, and the output."""
    start, peaks = time.perf_counter(), {}
    with tempfile.TemporaryFile("w+") as output:
        process = psutil.Popen([sys.executable, "-m", "fcreport", *arguments], stdout=output)
        while process.poll() is None:
            with suppress(psutil.Error):
                for one in (process, *process.children(recursive=True)):
                    peaks[one.pid] = max(peaks.get(one.pid, 0), one.memory_info().rss)
            time.sleep(0.05)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, arguments)
        output.seek(0)
        return time.perf_counter() - start, sorted(peaks.values(), reverse=True), output.read()


def main(millions: float) -> int:
    series = -(-int(millions * 1e6) // (PERIODS * len(METHODS)))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write(folder, series)
        data = [
            str(folder / "forecasts"),
            "--actuals",
            str(folder / "history"),
            "--benchmark",
            "m0",
            "--engine",
            "dask",
        ]
        print(
            f"{series * PERIODS * len(METHODS):,} forecasts: {series:,} series, "
            f"{PERIODS} periods, {len(METHODS)} methods\n"
        )
        print("| Command | Seconds | Peak memory of the three largest processes, GB |\n| --- | ---: | --- |")
        largest = 0
        for words in (["evaluate", "--measures", MEASURES], ["run", "--out", str(folder / "report")]):
            seconds, peaks, output = watched([*words, *data])
            assert words[0] == "run" or f"{series * PERIODS:,}" in output, "some cases were not evaluated"
            print(
                f"| `{words[0]}` | {seconds:.0f} | {', '.join(f'{peak / 1e9:.2f}' for peak in peaks[:3])} |", flush=True
            )
            largest = max(largest, peaks[0])
    print(f"\nThe limit of {LIMIT / 1e9:g} GB a process {'holds' if largest <= LIMIT else 'is MISSED'}.")
    return largest > LIMIT


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if len(sys.argv) > 1 else 100))
