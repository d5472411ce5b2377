"""The names of methods and string corrections. QGIS's side imports this too, so it stays light."""

from __future__ import annotations

from ..core.messages import tr


def method_names() -> dict[str, str]:
    """In the order of the METHOD parameter's options: new ones go last."""
    return {
        "ordinary": tr("Ordinary kriging"),
        "simple": tr("Simple kriging"),
        "universal": tr("Universal kriging"),
        "external drift": tr("Kriging with external drift"),
        "local mean": tr("Kriging with a local mean"),
        "lognormal": tr("Lognormal kriging"),
        "multi-Gaussian": tr("Multi-Gaussian kriging"),
        "indicator": tr("Indicator kriging"),
        "median indicator": tr("Median indicator kriging"),
        "intrinsic": tr("Intrinsic collocated cokriging"),
        "MM1": tr("Collocated cokriging, Markov model I"),
        "MM2": tr("Collocated cokriging, Markov model II"),
        "simple LMC": tr("Simple cokriging with an LMC"),
        "ordinary LMC": tr("Ordinary cokriging with an LMC"),
        "adjacent indicator": tr("Adjacent indicator cokriging"),
        "full indicator": tr("Full indicator cokriging"),
        "probability": tr("Probability kriging"),
        "inverse distance": tr("Inverse distance"),
        "overlap": tr("Overlap of ordinary kriging and inverse distance"),
        "automatic": tr("Automatic map"),
    }


def correction_names() -> dict[str, str]:
    """In the order of STRING_CORRECTION's options: new ones go last."""
    return {
        "none": tr("None"),
        "distance constrained": tr("Distance constrained"),
        "finite domain I": tr("Finite domain I"),
        "finite domain II": tr("Finite domain II"),
        "limit per string": tr("Limit per string"),
        "extend": tr("Extend the strings"),
        "wrap": tr("Wrap the strings"),
        "Deutsch 1994": tr("Deutsch's redundancy measure (1994)"),
    }
