"""What TBDY 2018 asks of a target and its site, as rows for any check that uses the target."""

from ivme.findings import Finding
from ivme.targets.target import Target


def tbdy2018_findings(target: Target, range_s: tuple[float, float]) -> tuple[Finding, ...]:
    """`range_s` holds the periods that the job depends on."""
    if target.code == "tbdy2018":
        return ()
    check = "a site-specific spectrum is nowhere under 90 % of the standard one"
    return (Finding("TBDY 2018, 2.4.1.2", check, None, None, None, "engineer", True, ""),)


def tbdy2018_notes(target: Target, range_s: tuple[float, float]) -> tuple[str, ...]:
    """Return the warnings that go with the rows. Whoever shows those repeats these."""
    if target.origin == "tbdy2018":
        return ()
    return ("the target is not checked against 90 % of the site's standard spectrum (TBDY 2018, 2.4.1.2)",)
