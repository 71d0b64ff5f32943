"""Run the benchmarks, and save what they measure for the performance page."""

import json
import os
import platform
from argparse import ArgumentParser
from importlib.metadata import version
from pathlib import Path

from benchmarks import batches, contest, growth, waits

PARTS = {"contest": contest, "growth": growth, "waits": waits, "batches": batches}
RESULTS = Path(__file__).with_name("results.json")


def main() -> None:
    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", choices=PARTS, help="print one part, and save nothing")
    only = parser.parse_args().only
    machine = {"processor": platform.machine(), "cores": os.cpu_count()}
    versions = {name: version(name) for name in ("numba", "highspy")}
    results = [{"part": "machine", **machine, "Python": platform.python_version(), **versions}]
    for name in [only] if only else PARTS:
        print(f"\n{name}: {(PARTS[name].__doc__ or '').splitlines()[0]}")
        for record in PARTS[name].measure():
            print(", ".join(f"{key} {value}" for key, value in record.items()), flush=True)
            results.append({"part": name, **record})
    if not only:
        lines = ",\n".join(json.dumps(record, ensure_ascii=False) for record in results)
        RESULTS.write_text(f"[\n{lines}\n]\n", encoding="utf-8")
        print("\nSaved in benchmarks/results.json. `make outputs` puts it on the performance page.")


if __name__ == "__main__":
    main()
