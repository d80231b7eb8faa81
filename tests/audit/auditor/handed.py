"""What a reviewer is handed: a job file, its result's folder, the records given to it, and the originals."""

import csv
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import yaml

from .motions import read_at2


def read_table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@dataclass
class Handed:
    """The job NAME.yaml wrote the folder NAME. Beside them, metadata.csv lists the originals in records/."""

    folder: Path
    name: str

    @cached_property
    def job(self):
        return yaml.safe_load((self.folder / f"{self.name}.yaml").read_text())

    @property
    def out(self):
        return self.folder / self.name

    @cached_property
    def facts(self):
        return {f"RSN{row['rsn']}": row for row in read_table(self.folder / "metadata.csv")}

    def original(self, record):
        return tuple(read_at2(self.folder / "records" / self.facts[record][f"file_h{n}"]) for n in (1, 2))

    @cached_property
    def given(self):
        if "metadata" in self.job["records"]:
            return {record: self.original(record) for record in self.facts}
        return self._pairs(self.folder / self.job["records"]["path"])

    @cached_property
    def exported(self):
        return self._pairs(self.out / "records")

    def _pairs(self, folder):
        files = {path.name.partition("_")[0]: path for path in folder.rglob("*_H1.AT2")}
        return {
            record: tuple(read_at2(files[record].with_name(f"{record}_H{n}.AT2")) for n in (1, 2))
            for record in sorted(files, key=lambda record: int(record[3:]))
        }


def common_factor(pair, source):
    """Return the one factor that makes both components of `pair` from those of `source`."""
    first, second = (motion.factor_from(other) for motion, other in zip(pair, source, strict=True))
    assert abs(first / second - 1) < 1e-7, "the two horizontals have different factors"
    return first
