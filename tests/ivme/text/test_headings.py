"""Headings by their parts, and plausible ranges, in every kind of table."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ivme.errors import InputError
from ivme.hazard.sources.catalogue import read_catalogue
from ivme.hazard.sources.site_table import read_sites
from ivme.records.flatfiles import read_flatfile
from ivme.records.metadata.columns import COLUMNS, known_column
from ivme.records.metadata.mechanisms import mechanism_named
from ivme.records.metadata.table import read_metadata
from ivme.suites.suite_file import read_suite
from ivme.targets import HazardGrid, read_spectrum
from ivme.targets.profile_file import read_soil_table
from ivme.text.quantities import range_of
from ivme_jobs.errors import BadInputError
from ivme_services.study.sweep import Sweep, parameter_named

METADATA = {
    "mw": "Büyüklük (Mw)|Magnitude (Mw)|Mw Büyüklüğü|Moment Büyüklüğü, Mw|DEPREMİN BÜYÜKLÜĞÜ|Mag.|M_w|eq_mag",
    "ml": "Büyüklük (ML)|Yerel büyüklük",
    "ms": "Magnitude (Ms)|Yüzey dalgası büyüklüğü",
    "magnitude_type": "Büyüklük Türü|Büyüklük Tipi|Mag_Type|magType|Magnitude scale",
    "vs30_mps": "Vs,30 (m/sn)|(Vs)30 [m/s]|Vs30_(m/s)|V_S30|Vs₃₀|vs30_m_s|Ölçülen Vs30 (m/s)|Vs30 Hızı"
    "|Ortalama kayma dalgası hızı, Vs30 (m/s)|Vs30 (m s-1)|vs30ms",
    "rjb_km": "RJB_(km)|R_jb [km]|Joyner-Boore Uzaklığı (km)|Distance, Rjb (km)|rjbkm",
    "rrup_km": "Kırığa en yakın mesafe (km)|Closest Distance (km)|R rup",
    "repi_km": "Dışmerkez Uzaklığı (km)|Merkez üssü mesafesi|Epicentral Dist. (km)",
    "depth_km": "Odak Derinliği (km)|Derinlik (km)|Focal depth",
    "event": "Depremin Adı|Earthquake|eventname",
    "event_id": "Deprem No.|EventID|EQID",
    "station_code": "İstasyon Kodu|Station_Code|İstasyon No",
    "record": "Kayıt Adı|Deprem Kaydı|Record ID",
    "mechanism": "Fay Türü|Faylanma Mekanizması|SoF|Style of faulting|Odak mekanizması",
    "pga_g": "En büyük yer ivmesi (g)|PGA [cm/sn²]|Peak ground acceleration, g|PGAg",
    "d5_95_s": "Anlamlı süre D5-95 (sn)|5-95% Duration (sec)|d595s",
    "file_h1": "FileNameHorizontal1|Yatay 1 dosyası|H1 file name",
    None: "Mw error|Magnitude (Md)|Vs30 sigma|Depth|PGA|Rrup (m)|Station Sequence Number|Enlem|Şiddet",
}


@pytest.mark.parametrize(("heading", "name"), [(h, n) for n, hs in METADATA.items() for h in hs.split("|")])
def test_metadata_headings(heading, name):
    match = known_column(heading)
    assert (match and match.quantity.name) == name


def test_every_column_is_known_by_its_own_name():
    assert [known_column(name).quantity.name for name in COLUMNS] == list(COLUMNS)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Sağ yanal doğrultu atımlı", "strike slip"),
        ("Ters Faylanma", "reverse"),
        ("Oblique-normal", "normal oblique"),
    ],
)
def test_mechanisms_by_their_words(text, name):
    assert mechanism_named(text) == name


def test_a_range_settles_a_number_or_asks():
    assert [range_of(key).settle(text) for key, text in (("ss", "1,090"), ("base_mass_t", "7.355"))] == [
        1.09,
        7355,
    ]
    with pytest.raises(InputError, match=r"could be 1\.25 or 1250"):
        range_of("rjb_km").settle("1.250")


def test_metadata_numbers_are_settled_or_refused_by_their_range():
    table = read_metadata("Kayıt;Mw;Vs30;Station lon\na;7,4;1.250;29.027\n".encode(), "t")
    assert table.rows[0].facts == {"mw": 7.4, "vs30_mps": 1250, "station_lon_deg": 29.027}
    with pytest.raises(InputError, match=r"line 2.*1\.250 is below 50; if 1250 is meant"):
        read_metadata(b"record,mw,vs30\na,7.4,1.250\n", "t")


def test_metadata_names_what_it_leaves_out():
    text = "record,Vs30 tahmini,PGA (g),x\na,300,250,1\nkayıp olan bir kayıt,,,\nb,400,1,2\n"
    vs30, pga, line = read_metadata(text.encode(), "t").warnings
    assert "'Vs30 tahmini' is kept under its own name and is not taken for `vs30_mps`" in vs30
    assert ("reaches 250" in pga, line.startswith("line 3 is taken for a note")) == (True, True)


def test_a_flatfile_in_turkish():
    text = "Kayıt Adı;Bileşen;Sönüm Oranı (%);Periyot, T (sn);Spektral İvme (cm/s²)\na;Düşey;10;0,5;98,0665\n"
    (spectra,) = read_flatfile(text.encode(), "t").spectra
    assert (spectra.measure, spectra.damping, spectra.periods_s.item()) == ("v", 0.1, 0.5)
    assert spectra.psa_g.item() == pytest.approx(0.1)


def test_the_flatfile_of_esms_service():
    text = (
        "esm_event_id;event_time;network_code;station_code;location_code;channel_code;mw;hyp_dist;vs30_m_s_wa;"
        "preferred_vs30_m_s;u_pga;rotd50_t0_200\n"
        "TK-1;2020-01-24T17:55:11;TK;0905;;HN;6.8;30.5;500;500;-98.0665;196.133\n"
        "TK-1;2020-01-24T17:55:11;TK;4404;00;HG;6.8;25;500;1380;49.03325;98.0665\n"
    )
    flatfile = read_flatfile(text.encode(), "reply.csv")
    assert (flatfile.layout, flatfile.ids) == ("esm", ("TK-1_TK.0905..HN", "TK-1_TK.4404.00.HG"))
    assert (flatfile.columns["vs30_mps"], flatfile.columns["rhypo_km"]) == ((None, 1380), (30.5, 25))
    assert flatfile.columns["pga_h1_g"] == pytest.approx((0.1, 0.05))
    assert flatfile.spectra_of("rotd50").psa_g.ravel() == pytest.approx([0.2, 0.1])


def soil(text):
    return read_soil_table(text.encode())


@pytest.mark.parametrize(
    "header",
    [
        "Tabaka Kalınlığı (m);Vs Hızı (m/s);SPT-N60",
        "Kalınlık, h (m);Kayma Dalgası Hızı, Vs (m/sn);N60 (darbe/30 cm)",
        "Layer thickness [m];Shear-wave velocity [m/s];SPT N60 blow count",
        "hi (m);(Vs)i (m/s);(N60)i",
        "H;S Dalga Hızı;N₆₀",
        "Thk (m);Vs,ort (m/s);Düzeltilmiş N60",
    ],
)
def test_soil_headings(header):
    layers, unused, _ = soil(f"{header}\n6;150;55\n30;170;60\n")
    assert ([(x.thickness_m, x.vs_m_s, x.n60) for x in layers], unused) == ([(6, 150, 55), (30, 170, 60)], [])


@pytest.mark.parametrize(
    ("text", "material"),
    [
        *(("Siltli kil", "clay"), ("Killi kum", "soil"), ("dense clayey SAND", "soil"), ("CH", "clay")),
        *(("Turbalı kil", "peat"), ("Kireçtaşı", "rock"), ("Kil taşı", "rock"), ("Ayrışmış kaya", None)),
        *(("sıvılaşabilir kum", "liquefiable"), ("non-liquefiable sand", "soil"), ("inorganic clay", "clay")),
        ("kum, sıvılaşma riski yok", "soil"),
    ],
)
def test_materials_by_their_words(text, material):
    assert soil(f"h;Vs;Malzeme\n30;300;{text}\n")[0][0].material == material


def test_a_description_is_read_for_what_weakens_a_layer():
    layers, unused, notes = soil(
        "h;Vs;Vp (m/s);Zemin Cinsi;Sıvılaşma\n4;90;300;Turba;Yok\n9;400;900;Marn;-\n"
        "20;500;990;Trakya Fm.;hayır\n"
        "Kaynak: zemin etüdü raporu;;;;\n"
    )
    assert ([x.material for x in layers], unused) == (["peat", None, None], ["Vp (m/s)", "Sıvılaşma"])
    assert notes == ["line 5 is taken for a note: Kaynak: zemin etüdü raporu"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("h;Vs tahmini;N60\n30;150;55", "'Vs tahmini' may be Vs, but Ivme does not understand 'tahmini'"),
        ("h;MASW-2 (m/sn);N60\n30;150;55", "may be Vs"),
        ("h;Vs30;N60\n30;150;55", "may be Vs"),
        ("h;Hız;N60\n30;150;55", "may be Vs"),
        ("h;Vs;cu veyn (kPa)\n30;200;15", "may be the undrained strength"),
        ("Malzeme;h;Vs\nkum;6;220\nyumuşak kil tabakası;;\nkum;30;500", "line 3.*a layer with blank cells"),
        ("Malzeme;h;Vs\nkum;30;500\nyumuşak kil tabakası;;", "line 3.*a layer with blank cells"),
        ("h;Vs\n30;500\nNot: 12 m derinlikte turba var", "line 3.*speaks of peat"),
        ("h;Vs;Not\n30;500;turba bantlı", "line 2: the column 'Not' speaks of peat"),
        ("h;Vs;Sıvılaşma\n30;200;Var", "speaks of liquefiable"),
        ("h;Vs\n2,5;200\n30;1,090", "line 3: Vs is 1,090.*if 1090 is meant"),
        ("h;Vs;Malzeme\n30;300;Trakya", "in Turkish kaya"),
    ],
)
def test_a_profile_is_refused_where_what_is_left_out_could_change_its_class(text, message):
    with pytest.raises(InputError, match=message):
        soil(text)


def test_columns_that_only_look_like_those_that_decide_are_named():
    others = ["Su seviyesi (m)", "wL (%)", "Vs yöntemi", "Vs sigma (m/s)", "h/Vs", "Zemin Sınıfı"]
    assert soil(f"h;N60;{';'.join(others)}\n30;20;3;45;yok;20;0,1;ZD\n")[1] == others


def test_units_under_the_header_or_in_the_cells_and_a_row_of_totals():
    layers, _, notes = soil("Tabaka;h (m);Vs\n1;2,5 m;200\n2;30m;400\nToplam;32,5;370\n")
    assert ([x.thickness_m for x in layers], "line 4" in notes[0]) == ([2.5, 30], True)
    with pytest.raises(InputError, match="'8 ft', not a number"):
        soil("h (m);Vs\n8 ft;200\n")
    facts = (
        read_metadata(b"record,PGA,Rjb (km)\n-,cm/s2,km\na,98.0665,12\ng,98.0665,3 km\n", "t").rows[1].facts
    )
    assert facts == {"pga_g": pytest.approx(0.1), "rjb_km": 3}
    assert [row.record for row in read_metadata(b"record,file\ng,m\nb,c\n", "t").rows] == ["g", "b"]
    assert [row.record for row in read_suite(b"record,factor\n,-\na,2\nTotal,2\n")[0]] == ["a"]


def test_words_under_a_column_of_numbers_are_a_note():
    assert soil("h;Vs\n30;400\nZemin etüt raporu eki;\n")[2] == [
        "line 3 is taken for a note: Zemin etüt raporu eki"
    ]


def test_sites():
    text = "Yapı Adı;Enlem (°K);Boylam (WGS84);Vs30 Hızı (km/s);Kat\nA;40.991;29.027;0,76;5\n"
    text += "Kaynak: imar planı eki\n"
    sites = read_sites(text.encode())
    assert (sites.names, sites.lats.item(), sites.lons.item(), sites.vs30_m_s.item()) == (
        ["A"],
        40.991,
        29.027,
        760,
    )
    assert (sites.unused, len(sites.notes)) == (("Kat",), 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Saha;Enlem;Boylam\nA;40,7;29,5\nYeni okul ek bina;;\nC;40,8;29,5",
            "line 3.*a site with blank cells",
        ),
        ("Saha;Enlem;Boylam\nA;40,7;29,5\nYeni okul ek bina;;", "line 3.*a site with blank cells"),
        ("lat,lon,Vs30 proxy\n40,29,300", "may be Vs30"),
        ("lat,lon,Vs\n40,29,300", "may be Vs30"),
        ("lat (S),lon\n40,29", "positive to the north"),
    ],
)
def test_bad_sites(text, message):
    with pytest.raises(InputError, match=message):
        read_sites(text.encode())


@pytest.mark.parametrize("heading", ["Büyüklük Türü", "Mag. Scale", "M tipi", "Ölçek", "Skala"])
def test_a_catalogues_other_scales_are_noticed_under_any_heading(heading):
    text = f"Oluş Tarihi (UTC);Boylam;Enlem;Odak Derinliği;Büyüklük;{heading};RMS\n"
    catalogue = read_catalogue(
        f"{text}1999-08-17;29,9;40,7;17;7,6;Mw;1\n2000-01-01;30;40;5;4,1;Md;1\n".encode()
    )
    assert (catalogue.converted.tolist(), catalogue.unused) == ([False, True], ("RMS",))


def test_a_hazard_grid_by_return_period():
    nodes = [f"{lat};{lon};1.090;0,3" for lat in ("40,05", "40,15") for lon in ("29,05", "29,15")]
    grid = HazardGrid("\n".join(["Enlem (°);Boylam (°);Ss 475 yıl (g);DD-2 S1", *nodes]).encode())
    assert grid.at(40.1, 29.1, "DD-2").ss == pytest.approx(1.09)


def test_suites():
    text = "Deprem Kaydı;Event ID;Ölçekleme Katsayısı (-);Düşey ölçek katsayısı;PGA H1 (cm/s2)\n"
    text += "a;7;1.250;2;98,0665\n"
    (row,), warnings = read_suite(text.encode())
    assert (row.record, row.scale_factor, row.peaks_g) == ("a", 1.25, {"h1": 0.1})
    assert warnings == ["these columns are not used: Düşey ölçek katsayısı"]
    (row,), warnings = read_suite(b"record,scale_factor,own_factor\na,2,3\n")
    assert (row.scale_factor, warnings) == (2, [])
    with pytest.raises(InputError, match=r"line 2.*a record with blank cells"):
        read_suite(b"record,factor\nKocaeli Duzce 180,\nb,2\n")


def test_a_sweeps_parameters_are_found_by_their_parts():
    text = "bina;Ss DD-1 (g);ss_dd2;Periyot (s)\nA;1.900;1,09;1,2\n"
    sweep = Sweep.model_construct(table="t", grid={}, cases=None)
    cases = sweep.expanded({"ss_dd1", "period"}, lambda _: text.encode())
    assert [cases.rows[0][parameter_named(name, cases.names)] for name in ("ss_dd1", "period")] == [1.9, 1.2]
    for name, names in (("ss_dd1", ["ss_dd2"]), ("ss", ["Ss (m/s2)"]), ("mass_t", ["Mass (kg)"])):
        with pytest.raises(BadInputError, match="the parameters are"):
            parameter_named(name, names)


PARTS = "Sa Vs T R DD lat lon h mw % = x ( ) / , - _ 0 1 5 0,2 1.090 g m s yıl sönüm ξ ² İ in 50"


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.sampled_from([*PARTS.split(), " "]), max_size=8).map("".join))
def test_any_heading_is_read_or_refused(heading):
    for read, known in (
        (read_spectrum, "T"),
        (read_soil_table, "h"),
        (read_sites, "lat"),
        (read_suite, "id"),
    ):
        with suppress(InputError):
            assert read(f"{heading}\n{known};{heading}\n1;0,4\n2;0,2\n".encode()) is not None
