"""An assumed direction and a quality flag, from the files to the verdict."""

import json

import pytest

from tests.ivme_services.sections.suite.suites import RULES, by_record, library, row_of, run
from tests.motions import quake
from tests.running import write_pair


@pytest.mark.parametrize("code", ["tbdy2018", "dbybhy2007", "ec8", "asce7_10", "asce7_16"])
def test_every_code_says_that_a_direction_is_assumed(cli, tmp_path, code):
    library(tmp_path, 3)
    write_pair(tmp_path / "records", 4, quake(4, 600), components=("A", "B"))
    outcome = run(cli, "check", "out", records={"path": "records"}, rules=RULES | {"code": code})
    row = row_of(outcome, "records", "direction")
    assert row["verdict"] == "engineer"
    assert row["note"] in ("in doubt: RSN4", "in doubt: RSN4 h1, RSN4 h2")
    assert any("NOT stated that the components of RSN4" in each for each in outcome.summary["warnings"])


def test_select_takes_a_flagged_record_only_when_asked(cli, tmp_path):
    motions = library(tmp_path, 12)
    motion = motions["RSN3"]
    write_pair(tmp_path / "records", 3, motion.clip(-0.5 * motion.max(), 0.5 * motion.max()))
    sound = run(cli, "select", "sound")
    assert "RSN3" not in by_record(sound, "scale_factor")
    assert any("flags RSN3" in warning for warning in sound.summary["warnings"])

    assert "sound_only: false" in " ".join(run(cli, "select", "refused", count=12).text.split())
    every = run(cli, "select", "every", count=12, sound_only=False)
    assert row_of(every, "records", "quality")["note"] == "in doubt: RSN3"
    assert "(clipped): RSN3" in json.dumps(every.summary["warnings"])
