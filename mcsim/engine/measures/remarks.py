"""What a table must say beside a measure: what it is of, how the samples were ranked, and why a number is missing."""

from collections.abc import Iterator

from mcsim.engine.experiment.scores import AGAINST_TRUTH, OF_INTERVALS, Measure, Scores
from mcsim.engine.measures.observations import Observer, is_remark
from mcsim.sampling.batch import FORECAST

_TAILS = {"upper": "its upper tail", "lower": "its lower tail", "both": "both tails"}
_BASES = {
    "answers": ", where its own decisions lie",
    "definition": ", as a bare statistic does by definition unless `tail` is given",
}


def _side(scores: Scores) -> str:
    return f"the statistic rejects in {_TAILS[scores.tail or 'upper']}{_BASES.get(scores.tail_basis, '')}"


def _ranking(observer: Observer) -> Iterator[str]:
    scores = observer.scores
    if scores.tail_basis == "method" and observer.ranks_by_pvalue:  # nothing is inferred
        return
    if observer.ranks_by_pvalue:
        ties = f", and ties by the statistic in {_TAILS[scores.tail]}" if scores.tail else ""
        yield f"Adjusted power ranks by the p-value{ties}"
    elif scores.tail:
        yield f"Adjusted, {_side(scores)}"


def _truth(observer: Observer, name: str) -> Iterator[str]:
    truth, scores = observer.estimands.truth(name), observer.scores
    if isinstance(truth, str):
        if not name.startswith(FORECAST):
            yield f"The true {name} is the one that the process gives for each replication"
    elif name in scores.fixed and name not in scores.truth and observer.cell.get(name) is None:
        yield f"The true {name} is the parameter of the process"


def _bounds(observer: Observer, measure: Measure) -> Iterator[str]:
    name, level = observer.pvalue_read_by(measure) or "", observer.level_of(measure)
    cap, floor = observer.scores.pvalue_caps.get(name, 1), observer.scores.pvalue_floors.get(name, 0)
    if level > cap:
        yield f"nan, since p-values clipped at {cap:g} do not tell the decision at a higher level"
    elif level == cap:
        yield f"The p-values are clipped at {cap:g}, and one that stands there is taken to be larger"
    elif level < floor:
        yield f"The p-values stop at {floor:g}, so none rejects at a lower level"


def _what_is_measured(observer: Observer, measure: Measure) -> Iterator[str]:
    if measure.is_plain:
        yield f"Measures are of {observer.main_value}"
    elif measure.kind == "quantile" and ":" not in measure.name:
        yield f"Quantiles are of {measure.of}"
    elif measure.kind == "adjusted_power" and not measure.of:
        yield from _ranking(observer)
    elif measure.kind == "warp_speed":
        yield f"Against the pooled bootstrap draws, {_side(observer.scores)}"
    elif measure.kind == "rejection":
        yield from _bounds(observer, measure)


def on_meaning(observer: Observer, measure: Measure) -> Iterator[str]:
    """What a measure of a method rests on, beyond its name."""
    if not observer.names:
        return
    if observer.scores.sees:
        yield f"The method sees {observer.scores.sees}"
    if measure.kind in AGAINST_TRUTH:
        yield from _truth(observer, measure.of or observer.main_value)
    yield from _what_is_measured(observer, measure)
    if measure.kind in ("rejection", "adjusted_power", "warp_speed") and observer.scores.alpha and not measure.level:
        yield f"The level is {100 * observer.scores.alpha:g}%"
    yield from (name[1:-1] for name in sorted(observer.stored) if is_remark(name))


def on_lacking(measure: Measure) -> str:
    """What the mark means on a measure that some replications could not serve, though they did not fail."""
    if measure.kind in OF_INTERVALS:
        return (
            "f: left out are replications that lack the estimate, its se or a limit, or have limits in the wrong order"
        )
    return "f: left out are replications that lack a value which the measure needs"
