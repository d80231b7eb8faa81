"""To a program written for 0.1.0, messages are plain text and errors are ordinary exceptions."""

import copy
import json
import pickle

import pytest
import yaml

import ivme
from ivme_services.client import BadInputError, JobError


@pytest.mark.parametrize(
    ("save", "load"),
    [
        (yaml.safe_dump, yaml.safe_load),
        (yaml.dump, yaml.safe_load),
        (json.dumps, json.loads),
        (pickle.dumps, pickle.loads),
        (copy.deepcopy, copy.copy),
    ],
)
def test_labels_notes_and_errors_can_be_saved(save, load):
    target = ivme.targets.tbdy2018(0.3, 1.0, "ZC")
    with pytest.raises(ivme.InputError) as refusal:
        ivme.targets.tbdy2018(-1, 0.3, "ZC")
    content = {"label": target.label, "notes": [target.notes[0]] * 2, "error": str(refusal.value)}
    assert load(save(content)) == content


@pytest.mark.parametrize("error", [ivme.InputError, JobError, BadInputError])
@pytest.mark.parametrize("args", [(), ("why",), ("why", 2)])
def test_errors_take_any_arguments(error, args):
    assert pickle.loads(pickle.dumps(error(*args))).args == args
