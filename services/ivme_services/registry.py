"""Every job kind. One line here, or an entry point in `ivme.kinds`, gives a kind to the rest of Ivme."""

from ivme.errors import InputError
from ivme.release import version
from ivme_services.folders import Kinds
from ivme_services.outdated import inherited
from ivme_services.plausible import doubts, settled

_KINDS = {
    "spectra": "ivme_services.spectra.spectra.kind:SPECTRA",
    "damping": "ivme_services.spectra.damping.kind:DAMPING",
    "import": "ivme_services.library.importing.kind:IMPORT",
    "export": "ivme_services.library.export.kind:EXPORT",
    "target": "ivme_services.scaling.target.kind:TARGET",
    "scale": "ivme_services.scaling.scale.kind:SCALE",
    "check": "ivme_services.scaling.check.kind:CHECK",
    "select": "ivme_services.selection.select.kind:SELECT",
    "match": "ivme_services.scaling.match.kind:MATCH",
    "simulate": "ivme_services.scaling.simulate.kind:SIMULATE",
    "hazard": "ivme_services.hazard.hazard.kind:HAZARD",
    "gmpe-ranking": "ivme_services.hazard.gmpe_ranking.kind:RANKING",
    "logic-tree-sensitivity": "ivme_services.hazard.logic_tree_sensitivity.kind:SENSITIVITY",
    "site-factors": "ivme_services.hazard.site_factors.kind:SITE_FACTORS",
    "isolation": "ivme_services.isolation.isolation.kind:ISOLATION",
    "isolation-comparison": "ivme_services.isolation.comparison.kind:COMPARISON",
    "study": "ivme_services.study.kind:STUDY",
}
REGISTRY = Kinds(
    _KINDS,
    version=version(),
    input_errors=(InputError,),
    settle=settled,
    doubts=doubts,
    notices=inherited,
)
