"""Every job kind. One entry here gives a kind to the command line, the API and every executor."""

import ivme
from ivme_jobs.kinds import Registry
from ivme_services.outdated import inherited
from ivme_services.plausible import doubts, settled

_KINDS = {
    "spectra": "ivme_services.spectra.spectra_kind:SPECTRA",
    "damping": "ivme_services.spectra.damping_kind:DAMPING",
    "import": "ivme_services.library.import_kind:IMPORT",
    "export": "ivme_services.library.export_kind:EXPORT",
    "target": "ivme_services.scaling.target_kind:TARGET",
    "scale": "ivme_services.scaling.scale_kind:SCALE",
    "check": "ivme_services.scaling.check_kind:CHECK",
    "select": "ivme_services.selection.select_kind:SELECT",
    "match": "ivme_services.scaling.match_kind:MATCH",
    "simulate": "ivme_services.scaling.simulate_kind:SIMULATE",
    "hazard": "ivme_services.hazard.hazard_kind:HAZARD",
    "gmpe-ranking": "ivme_services.hazard.ranking_kind:RANKING",
    "logic-tree-sensitivity": "ivme_services.hazard.sensitivity_kind:SENSITIVITY",
    "site-factors": "ivme_services.hazard.site_factors_kind:SITE_FACTORS",
    "isolation": "ivme_services.isolation.isolation_kind:ISOLATION",
    "isolation-comparison": "ivme_services.isolation.comparison_kind:COMPARISON",
    "study": "ivme_services.study.study_kind:STUDY",
}
REGISTRY = Registry(
    _KINDS,
    version=ivme.__version__,
    input_errors=(ivme.InputError,),
    settle=settled,
    doubts=doubts,
    notices=inherited,
)
