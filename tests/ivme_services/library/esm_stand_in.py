"""A server on loopback that answers as ESM is reported to, with its quirks. Its records are made up."""

import io
import itertools
import threading
import time
import zipfile
from fnmatch import fnmatchcase
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from tests.motions import quake

TOKEN = "-----BEGIN PGP SIGNED MESSAGE-----\nsecret-of-the-tests\n-----END PGP SIGNATURE-----"
LICENCES = {
    "TK": "D (network default license)",
    "IT": "CC-BY3_0-IT (http://creativecommons.org/licenses/by/3.0)",
}
HEADER = (
    "ESM_event_id;event_time;ev_nation_code;;fm_type_code;mw;ML;network_code;station_code;location_code;"
    "channel_code;vs30_m_s;epi_dist;JB_dist;processing_type"
)
PAZARCIK, DUZCE, NORCIA = "INT-20230206_0000008", "TK-1999-0415", "EMSC-20161030_0000029"
ROWS = [
    f"{PAZARCIK};2023-02-06T01:17:36;TR;;SS;7.8;;TK;4614;;HN;541;31.4;1.250;manual (Paolucci et al., 2011)",
    f"{PAZARCIK};2023-02-06T01:17:36;TR;;SS;7.8;;TK;4614;;HN;541;31.4;1.250;automatic",
    f"{PAZARCIK};2023-02-06T01:17:36;TR;;SS;7.8;;TK;0118;;HN;946;153.5;;automatic",
    f"{PAZARCIK};2023-02-06T01:17:36;TR;;SS;7.8;;TK;2708;;HN;;40.8;;manual",
    f"{DUZCE};1999-11-12T16:57:19;TR;;SS;7.1;;TK;1401;;HN;294;36.1;;manual",
    f"{NORCIA};2016-10-30T06:40:18;IT;;NF;6.5;;IT;NRC;00;HG;498;4.6;;manual",
    f"{NORCIA};2016-10-30T06:40:18;IT;;NF;6.5;;IT;NRC;01;HG;498;4.6;;manual",
    "EMSC-20170101_0000001;2017-01-01T00:00:01;;;;;4.4;IT;AMT;;HN;;;;manual",
]


def motion_cm_s2(station, location, channel):
    return 100 * quake(sum(f"{station}{location}{channel}".encode()), 400)[0]


def dyna(cells, channel, processing, stamp):
    event, moment, network, station, location = cells[0], cells[1], *cells[7:10]
    samples = motion_cm_s2(station, location, channel)
    keys = {
        "EVENT_NAME": "MADE_UP",
        "EVENT_ID": event,
        "EVENT_DATE_YYYYMMDD": moment[:10].replace("-", ""),
        "EVENT_TIME_HHMMSS": moment[11:].replace(":", ""),
        "NETWORK": network,
        "STATION_CODE": station,
        "LOCATION": location,
        "SAMPLING_INTERVAL_S": 0.01,
        "NDATA": samples.size,
        "STREAM": channel,
        "UNITS": "cm/s^2",
        "LOW_CUT_FREQUENCY_HZ": "" if processing == "CV" else 0.1,
        "HEADER_FORMAT": "DYNA 1.2",
        "DATA_TYPE": "ACCELERATION",
        "PROCESSING": {"MP": "manual", "AP": "automatic", "CV": "none"}[processing],
        "DATA_TIMESTAMP_YYYYMMDD_HHMMSS": f"20260101_{stamp:06}.000",
        "DATA_LICENSE": LICENCES[network],
        "DATA_CITATION": "Made-up archive (2026); doi: 10.0/esm",
        "ORIGINAL_DATA_CREATOR_CITATION": f"Network {network}",
    }
    keys |= {f"USER{number}": "" for number in range(1, 65 - len(keys))}
    return "".join([*(f"{key}: {value}\n" for key, value in keys.items()), *(f"{a:.6f}\n" for a in samples)])


class StandIn(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests = []
        """Each as its time, method, service, query and body."""
        self.trouble = lambda service, query: None
        """It may return a status, headers and a body to answer with."""
        self.restricted, self.delimiter = set(), ";"
        self._stamps, self._nothing = (
            itertools.count(),
            itertools.cycle([(204, b""), (404, b"-"), (200, b"No data")]),
        )

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def downloads(self):
        return [query["station"] for _, _, service, query, _ in self.requests if service == "eventdata"]

    def flatfile(self, query, _):
        """The filter is loose: only the dates count."""
        first, last = query.get("starttime", ""), query.get("endtime", "9")
        rows = [row for row in ROWS if first <= row.split(";")[1] <= last]
        text = "\r\n".join([HEADER, *rows]) + "\r\n"
        if self.delimiter == ",":
            text = text.replace(",", "").replace(";", ",").lower().replace("\r\n", "\n").partition("\n")[0]
            text = "\n".join([text, *(row.replace(",", "").replace(";", ",") for row in rows)])
        return (200, text.encode("utf-8-sig")) if rows else (204, b"")

    def eventdata(self, query, body):
        if query.get("location") == "--":
            return 400, b"Bad Request"
        if query.get("format") != "ascii":
            return 200, b"\x89HDF\r\n"
        if query["station"] in self.restricted and TOKEN.encode() not in body:
            return 403, body
        packed, processing, files = io.BytesIO(), query["processing-type"], {}
        for cells in (row.split(";") for row in ROWS):
            held = ["CV", "MP" if "manual" in cells[-1] else "AP"] * (cells[8] != "2708")
            asked = [query[key] for key in ("eventid", "network", "station")]
            if processing in held and all(map(fnmatchcase, (cells[0], *cells[7:9]), asked)):
                for channel in (cells[10] + axis for axis in "ENZ"):
                    name = f"{'.'.join(cells[7:10])}.{channel}.D.{cells[0]}.ACC.{processing}.ASC"
                    files[name] = dyna(cells, channel, processing, next(self._stamps))
        with zipfile.ZipFile(packed, "w") as archive:
            for name, text in files.items():
                archive.writestr(name, text)
        return (200, packed.getvalue()) if files else next(self._nothing)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, server = urlsplit(self.path), self.server
        service, query = url.path.split("/")[-3], dict(parse_qsl(url.query, keep_blank_values=True))
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        server.requests.append((time.monotonic(), self.command, service, query, sent))
        if trouble := server.trouble(service, query):
            status, headers, body = trouble
        else:
            headers, (status, body) = {}, getattr(server, service)(query, sent)
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def do_POST(self):
        self.do_GET()

    def log_message(self, *_):
        pass
