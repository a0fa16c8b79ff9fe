"""Every reason for which a result is flagged, each with its remedy."""

FEW_CARRIERS = (
    "a few points carry most of the variance, so the error is itself uncertain. The tail is heavy "
    "or the event is barely sampled: raise the budget"
)
STILL_IMPROVING = "the search was still improving when its budget ran out. Raise the budget"
LIMIT_STATE_NOT_REACHED = "the search hardly reached the limit state g = 0. Raise the budget"
BETTER_RIVAL = "a distant parameter looks better than the one reported. Raise the budget"
BETTER_BLURRED = (
    "the search saw a better value of a fixed quantity, or of a moving support, than the one "
    "reported. Raise the budget, or split its interval"
)
BETTER_LEARNT = (
    "the surrogate found a more extreme value than sampling did, so one of "
    "them has missed a parameter or a mode. Raise the budget"
)
WIDE_INTERVAL = "the interval spans more than an order of magnitude. Raise the budget"
UNEXPLAINED = (
    "a failure or an extreme value was seen that no known mode explains, and the budget ran out "
    "before it could be followed. Raise the budget"
)
LATE_MODE = (
    "a mode of failure or of extreme values was found too late to be sampled, so the estimate "
    "lacks it. Raise the budget"
)
MANY_MODES = "the event has more modes than can be sampled. Bound groups of them separately"
OLD_CHECKPOINT = (
    "the final sample comes from a format 1 checkpoint, whose run did not look into the tails of "
    "Dirichlet or discrete inputs. Double the budget: the stored points are kept"
)
BEYOND_FLOATS = (
    "the event lies further out in a tail than floating-point numbers can follow the family. "
    "Read the probability as practically 0 or 1"
)


def small_budget(budget: int, free: int, least: int) -> str:
    label = "parameter" if free == 1 else "parameters"
    return (
        f"a budget of {budget:,} is too small to check the answer. With {free} free {label}, "
        f"give at least {least:,}"
    )


def few_new(budget: int, new: int, least: int) -> str:
    return (
        f"a budget of {budget:,} left {new:,} evaluations beside those in the checkpoint. The "
        "search for a fixed quantity or a moving support starts again when the budget changes, "
        f"and needs {least:,} new ones: give at least {budget + least:,}"
    )


def moving_region(budget: int, least: int) -> str:
    return (
        "a fixed quantity moves the region of failure. To follow it, the sampling method needs "
        f"{least:,} evaluations for each bound, and it had {budget:,}. Raise the budget"
    )


def large_set(most: int) -> str:
    return f"only {most} members of the finite set were tried. Split the set"


def one_outcome(failed: bool) -> str:
    return (
        f"{'every' if failed else 'no'} point of the final sample has g < 0, so the probability "
        f"is {int(failed)} or too close to it to measure. Check the sign of g, let it vary "
        "with the distance from failure, or raise the budget"
    )


def constant(value: float) -> str:
    return (
        f"h is {value:g} at every point of the final sample, so a rare event would go unseen. "
        "For the probability of one, use lower_probability or upper_probability"
    )


def few_runs(budget: int, least: int) -> str:
    return f"a budget of {budget:,} is too small to check the answer. Give at least {least:,}"


def not_learnt(remedy: str) -> str:
    return (
        "fresh runs show that the surrogate has not learnt the model, which may jump, be noisy, "
        f"have several modes of failure, or be curved in too many inputs. {remedy}"
    )


def missed_mode(remedy: str) -> str:
    return (
        "a run far out in the tails met a failure or an extreme value that the surrogate had "
        f"ruled out, so the estimate may lack a mode. {remedy}"
    )
