"""A study's answer in plain words."""

from resgis.output.results import Results


def plain_summary(results: Results) -> list[str]:
    """A few sentences that give the answer."""
    network, bridges = results.summary["network"], results.summary["bridges"]
    return [f"{network['links']:,} road links and {bridges['matched']:,} bridges were read."]
