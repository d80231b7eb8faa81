"""The routes that the console needs beyond submitting and downloading."""

import io
import json
import zipfile

import numpy as np
import pytest

from ivme_services.registry import REGISTRY
from tests.motions import quake, sine
from tests.running import at2

TBDY = {"code": "tbdy2018", "ss": 1.09, "s1": 0.3, "site_class": "ZC"}
BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(30))


def validated(project, text, files=()):
    response = project.http.post("/v1/validate", json={"text": text, "files": list(files)})
    assert response.status_code == 200, response.text
    return response.json()


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("kind: target\ntarget: {code: tbdy2018, ss: 1,09}", "line 2: `1,09` is ambiguous"),
        ("kind: spectra\nrecords: records/", "records.path: `records/` is not among the attached files"),
        ("kind: spectra\nrecords: {library: firm}", "there is no library `firm`"),
        (f"kind: spectra\nrecords: upload:{'0' * 64}", "no such upload"),
        (
            "kind: study\nsteps: {a: {kind: spectra, records: x.AT2}}",
            "`x.AT2` is not among the attached files",
        ),
        ("kind: !!timestamp x", "no use for a tag"),
        ('kind: target\ntarget: {code: "\\ud800"}', "lone surrogate"),
        ('kind: "\\U99999999"', "names no character"),
        (BOMB, "with its aliases"),
        ("kind: &a [*a]", "with its aliases"),
        ("[" * 5000, "nested"),
        ("", "a job is a mapping"),
    ],
    ids=range(12),
)
def test_a_faulty_text_is_told_its_fault_and_makes_no_job(project, text, fault):
    answer = validated(project, text)
    assert answer["job"] is None
    assert fault in answer["faults"][0]
    assert project.http.get("/v1/jobs").json() == []


def test_a_text_names_attached_files_as_it_would_on_a_disk(project):
    names = ["r/a.AT2", "r/b.txt", "r/deep/er/c.AT2", "rest/d.AT2", "[1].AT2"]
    files = [project.upload(name.encode(), name) for name in names]
    for path, meant in {
        "r/": [0, 1, 2],
        ".\\r\\*.AT2": [0],
        "r/**/*.AT2": [0, 2],
        "*/d.AT2": [3],
        "[1].AT2": [4],
    }.items():
        job = validated(project, json.dumps({"kind": "spectra", "records": path}), files)["job"]
        assert job == {"kind": "spectra", "records": {"path": [files[place] for place in meant]}}
    assert validated(project, "kind: spectra\nrecords: deep/", files[:3])["job"]["records"]["path"] == [
        files[2]
    ]
    assert "3 attached files" in validated(project, "kind: target\ntarget: {path: r}", files)["faults"][0]


def test_a_study_takes_its_files_and_its_table_from_the_attachments(project):
    files = [project.upload(at2(quake(1)[0]), "one.AT2"), project.upload(b"file\none.AT2\n", "cases.csv")]
    step = "{kind: spectra, records: $file, periods: [0], plots: false}"
    job = validated(project, f"kind: study\nsweep: {{table: cases.csv}}\nsteps: {{peak: {step}}}", files)[
        "job"
    ]
    page = project.http.get(f"/v1/jobs/{project.run(job)}/rows/peak", params={"column": "psa_g"}).json()
    assert page["rows"] == [[pytest.approx(np.abs(quake(1)[0]).max())]]


@pytest.mark.parametrize("way", ["step", "grid", "cell", "table", "files", "model"])
def test_a_study_cannot_name_a_file_on_the_servers_disk(project, tmp_path, way):
    own = tmp_path / "own.csv"
    own.write_text("T,Sa (g)\n0.1,0.8\n2,0.2\n")
    step = {"kind": "target", "target": {"path": "$file"}, "plots": False}
    listed = project.upload(f"file\n{own}\n".encode(), "cases.csv")
    sources = {"kind": "hazard", "sources": {"path": str(own)}, "ground_motion": {"ASB14": 1}, "periods": [1]}
    job = {"kind": "study", "steps": {"a": step}} | {
        "step": {"steps": {"a": step | {"target": {"path": str(own)}}}},
        "grid": {"sweep": {"grid": {"file": [str(own)]}}},
        "cell": {"sweep": {"table": listed}},
        "table": {"sweep": {"table": str(own)}},
        "files": {
            "sweep": {"grid": {"file": ["x"]}},
            "files": [{"names": ["x"], "many": False, "references": [str(own)]}],
        },
        "model": {"steps": {"a": sources | {"sites": [{"lon": 30, "lat": 40, "vs30_m_s": 760}]}}},
    }[way]
    fault = validated(project, json.dumps(job))["faults"][0]
    assert "is not among the attached files" in fault or "is not an upload" in fault
    response = project.http.post("/v1/jobs", json=job)
    told = project.ended(response.json()["id"])["error"] if response.status_code == 202 else response.text
    assert "is not an upload" in told


def test_every_kind_has_a_text_to_start_from(project):
    for kind in REGISTRY:
        assert f"kind: {kind.name}" in project.http.get(f"/v1/templates/{kind.name}").text
    assert project.http.get("/v1/templates/nothing").status_code == 422


def test_a_target_is_drawn_at_once(project):
    drawn = project.http.post("/v1/target", json=TBDY).json()
    period_s, (sds, sd1) = np.array(drawn["period_s"]), (1.308, 0.45)
    with np.errstate(divide="ignore"):  # TBDY 2018, eq. 2.2
        branches = [
            (0.4 + 3 * period_s * sds / sd1) * sds,
            0 * period_s + sds,
            sd1 / period_s,
            6 * sd1 / period_s**2,
        ]
    assert drawn["sa_g"] == pytest.approx(np.min(branches, axis=0))
    assert np.isclose(period_s, sd1 / sds).any()

    table = project.upload(b"T;Sa (g)\n0,1;0,8\n2;0,2\n", "site.csv")
    drawn = project.http.post("/v1/target", json={"path": table}).json()
    assert (drawn["period_s"][0], drawn["period_s"][-1], drawn["sa_g"][0]) == (0.1, 2, pytest.approx(0.8))
    for target, cause in (
        (TBDY | {"site_class": "ZF"}, "ZF"),
        ({"path": "site.csv"}, "not an upload"),
        ({"path": project.upload(b"no table", "bad.csv")}, "bad.csv"),
    ):
        response = project.http.post("/v1/target", json=target)
        assert (response.status_code, cause in response.json()["detail"]) == (422, True)


def test_a_library_is_sorted_and_a_record_is_shown_with_its_peaks_and_its_resonance(project):
    motions = {"sine": sine(0.1, 1, 0.005, 60), "strong": quake(1)[0], "weak": quake(2)[0] / 100}
    paths = [project.upload(at2(each, 0.005, station=name), f"{name}.AT2") for name, each in motions.items()]
    project.run({"kind": "import", "library": "firm", "records": paths})
    page = project.http.get("/v1/libraries/firm/records", params={"sort": "pga_g", "descending": True}).json()
    strong, steady, weak = (row["record"] for row in page["records"])
    assert ("strong" in strong, "sine" in steady, "weak" in weak) == (True, True, True)

    (spectrum,) = project.http.get("/v1/libraries/firm/record", params={"id": steady}).json()["spectra"]
    assert np.interp(1, spectrum["period_s"], spectrum["psa_g"]) == pytest.approx(0.1 / (2 * 0.05), rel=1e-3)
    (part,) = project.http.get("/v1/libraries/firm/record", params={"id": strong, "points": 100}).json()[
        "components"
    ]
    shown, whole = part["accel_g"], motions["strong"]
    assert part["thinned"]
    assert len(shown["values"]) <= 102
    assert (min(shown["values"]), max(shown["values"])) == pytest.approx((whole.min(), whole.max()))
    assert shown["values"] == pytest.approx(whole[np.rint(np.array(shown["time_s"]) / 0.005).astype(int)])
    assert project.http.get("/v1/libraries/firm/record", params={"id": "none"}).status_code == 404

    job = project.run({"kind": "export", "records": {"library": "firm"}, "formats": ["at2", "csv"]})
    folder = zipfile.ZipFile(io.BytesIO(project.http.get(f"/v1/jobs/{job}/folders/records/at2").content))
    assert [name.rpartition(".")[2] for name in folder.namelist()] == ["AT2"] * 3
    assert project.http.get(f"/v1/jobs/{job}/folders/rec").status_code == 404


def test_rows_are_paged_filtered_and_made_distinct_across_batches(project):
    paths = [
        project.upload(at2(m, component=c), f"RSN1_{c}.AT2")
        for c, m in zip(("000", "090"), quake(1, 50), strict=True)
    ]
    periods = {"min": 1, "max": 100, "count": 100, "spacing": "linear"}
    job = project.run(
        {"kind": "spectra", "records": paths, "periods": periods, "angles": {"step": 1}, "plots": False}
    )

    def rows(**query):
        response = project.http.get(f"/v1/jobs/{job}/rows/rotated", params=query)
        return (page := response.json()).get("rows", page.get("detail")), page.get("more")

    assert rows(column=["angle_deg", "period_s"], offset=17_998) == ([[179, 99], [179, 100]], False)
    assert rows(column="angle_deg", equal='{"period_s": 7}', offset=170, limit=2) == ([[170], [171]], True)
    assert rows(column="angle_deg", distinct=True, limit=180) == ([[angle] for angle in range(180)], False)
    assert "holds number" in rows(equal='{"period_s": "long"}')[0]
    assert "no column `x`" in rows(column="x")[0]


def test_wording_is_turkish_where_there_is_some_and_leaves_the_rest_alone(project):
    asked = {"names": ["scale_factor", "my_column"], "messages": ["Reading files", "`1,5` ~is~ {odd}"]}
    assert project.http.post("/v1/wording", json=asked | {"language": "tr"}).json() == {
        "names": ["Ölçek katsayısı", "my_column"],
        "tables": [],
        "messages": ["Dosyalar okunuyor", "`1,5` ~is~ {odd}"],
    }
