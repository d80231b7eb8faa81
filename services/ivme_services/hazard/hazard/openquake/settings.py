"""The settings of a job.ini. Each is honoured, known to be harmless, or refused by name."""

import ast
import configparser
import difflib
import re
from pathlib import Path
from typing import Any

import numpy as np

from ivme.errors import InputError
from ivme.hazard.sources.elements import number
from ivme_messages import joined, msg
from ivme_services.sections.fields import tidy

# They steer only how OpenQuake runs and exports, or parts of it that a classical job here cannot reach.
_HARMLESS = frozenset(
    """description export_dir exports cache concurrent_tasks tiling split_time split_sources strict
    minimum_engine_version ignore_encoding_errors max_sites_disagg max_sites_per_tile max_potential_paths
    max_data_transfer max_weight min_weight time_per_task outs_per_task random_seed master_seed ses_seed
    sampling_method oversampling collect_rlzs ses_per_logic_tree_path ground_motion_fields
    hazard_curves_from_gmfs mean mean_hazard_curves hazard_maps uniform_hazard_spectra coordinate_bin_width
    complex_fault_mesh_spacing max_site_model_distance
    reference_depth_to_1pt4km_per_sec""".split()  # noqa: SIM905
)
_UNLESS_OFF = {
    "use_rates": msg("Ivme takes the mean of the branches' probabilities, not of their rates"),
    "shift_hypo": msg("Ivme leaves a hypocentre where it is when its rupture is slid into the layer"),
    "horiz_comp_to_geom_mean": msg("Ivme takes each model's horizontal component as it is"),
    "minimum_distance": msg("Ivme does not round distances up"),
    "minimum_intensity": msg("Ivme does not take small motions for zero"),
    "reference_backarc": msg("none of Ivme's models has a term for the back-arc"),
    "floating_x_step": msg("Ivme floats ruptures by rupture_mesh_spacing"),
    "floating_y_step": msg("Ivme floats ruptures by rupture_mesh_spacing"),
    "infer_occur_rates": msg("Ivme takes only sources that state their rates"),
    "collapse_level": msg("Ivme has its own way to gather ruptures"),
    "disagg_bin_edges": msg("give mag_bin_width, distance_bin_width and num_epsilon_bins"),
}
_OFF = re.compile(r"false|no|off|none|0(\.0*)?|\{\s*\}", re.IGNORECASE)
_QUOTED = re.compile(r"""(["'])(.*)\1""", re.DOTALL)
_ON = ("true", "yes", "on", "1")
_MOST_LEVELS = 500


class Settings:
    """The keys of all sections, which are only for the reader's eye. `finish` refuses those not taken."""

    def __init__(self, text: str, folder: Path) -> None:
        parser = configparser.ConfigParser(
            interpolation=None, inline_comment_prefixes=("#", ";"), default_section="\n", strict=True
        )
        try:
            parser.read_string(text.replace("\N{NO-BREAK SPACE}", " "), "job.ini")
        except configparser.MissingSectionHeaderError as error:
            raise InputError(
                msg("line {line}: a section such as [general] must come first", line=error.lineno)
            ) from None
        except configparser.ParsingError as error:
            raise InputError(
                msg(
                    "line {line} is not `key = value`; indent the further lines of a long value",
                    line=error.errors[0][0],
                )
            ) from None
        except configparser.DuplicateSectionError as error:
            raise InputError(
                msg(
                    "line {line}: section {section!r} already exists",
                    line=error.lineno,
                    section=error.section,
                )
            ) from None
        except configparser.DuplicateOptionError as error:
            said = {"line": error.lineno, "key": error.option, "section": error.section}
            raise InputError(
                msg("line {line}: option {key!r} in section {section!r} already exists", **said)
            ) from None
        self.folder = folder.absolute()
        self._values: dict[str, str] = {}
        self._asked: set[str] = set()
        for section in parser.sections():
            for key, value in parser[section].items():
                value = quoted[2] if (quoted := _QUOTED.fullmatch(value)) else value
                if self._values.setdefault(key, value) != value:
                    raise InputError(msg("{key:.60} is given twice, with different values", key=key))

    def text(self, *keys: str) -> str:
        """Take a setting that may go by several names. It is empty if it is not given."""
        self._asked.update(keys)
        given = {" ".join(self._values[key].split()): key for key in keys if self._values.get(key)}
        if len(given) > 1:
            one, other, *_ = given.values()
            raise InputError(msg("{one} and {other} are one setting, but differ", one=one, other=other))
        return self._values[next(iter(given.values()))].strip() if given else ""

    def needed(self, key: str) -> str:
        if not (value := self.text(key)):
            near = difflib.get_close_matches(key, self._values.keys() - self._asked - _HARMLESS, 1, 0.8)
            if near:
                raise InputError(msg("{key} is missing (is {near} misspelt?)", key=key, near=near[0]))
            raise InputError(msg("{key} is missing", key=key))
        return value

    def number(self, key: str, default: float | None = None) -> float:
        return default if default is not None and not self.text(key) else number(self.needed(key), key)

    def numbers(self, *keys: str) -> list[float]:
        text = self.text(*keys).strip("[]")
        if re.search(r"(?<![\d.])\d+,\d", text):
            raise InputError(
                msg("{key} is {text!r}; write its numbers with a decimal point", key=keys[0], text=text[:60])
            )
        return [number(word, msg("a value of {key}", key=keys[0])) for word in text.replace(",", " ").split()]

    def flag(self, *keys: str) -> bool:
        if (value := self.text(*keys).lower()) and value not in _ON and not _OFF.fullmatch(value):
            raise InputError(
                msg("{key} is {value!r}; it must be true or false", key=keys[0], value=value[:40])
            )
        return value in _ON

    def path(self, key: str) -> Path | None:
        return self.folder / name.replace("\\", "/") if (name := self.text(key)) else None

    def literal(self, key: str) -> Any:
        """Take numbers, texts, lists and mappings written as in Python. Nothing is evaluated."""
        text = self.needed(key)
        try:
            return _value(ast.parse(f"({text}\n)", mode="eval").body)
        except InputError as error:
            raise InputError(msg("{key}: {error}", key=key, error=error)) from None
        except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
            raise InputError(
                msg("{key} cannot be read; check its brackets, quotes and commas", key=key)
            ) from None

    def finish(self) -> None:
        faults = []
        for key, value in self._values.items():
            if (
                key in self._asked
                or key in _HARMLESS
                or not value
                or (key in _UNLESS_OFF and _OFF.fullmatch(value))
            ):
                continue
            near = difflib.get_close_matches(key, self._asked | _HARMLESS, 1, 0.85)
            why = _UNLESS_OFF.get(key) or (
                msg("did you mean {near}?", near=near[0]) if near else msg("it could change the result")
            )
            faults.append(
                msg(
                    "{key:.60} = {value:.60} is not supported: {why}",
                    key=key,
                    value=" ".join(value.split()),
                    why=why,
                )
            )
        if faults:
            raise InputError(joined("\n", faults[:20]))


def _value(node: ast.expr | None) -> Any:
    match node:
        case ast.Constant(value=str() as text):
            return text
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            return float(value)
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return [_value(item) for item in items]
        case ast.Dict(keys=keys, values=values):
            if len(found := {str(_value(k)): _value(v) for k, v in zip(keys, values, strict=True)}) < len(
                keys
            ):
                raise InputError(msg("a key is given twice"))
            return found
        case ast.Call(func=ast.Name(id="logscale" | "linscale" as name), args=args, keywords=[]):
            return _scale(name, [_value(each) for each in args])
    raise InputError(
        msg(
            "{text} is not a positive number, a text in quotes or a list",
            text=ast.unparse(node)[:60] if node else "**",
        )
    )


def _scale(name: str, arguments: list[Any]) -> list[float]:
    match arguments:
        case [float(low), float(high), float(count)] if 0 < low < high < 1e9 and count in range(
            2, _MOST_LEVELS + 1
        ):
            return tidy((np.geomspace if name == "logscale" else np.linspace)(low, high, int(count)).tolist())
    raise InputError(
        msg(
            "{name} takes a least level above 0, a greater one, and a count from 2 to {most}",
            name=name,
            most=_MOST_LEVELS,
        )
    )
