# %% [markdown]
# # Both bounds from a budget of runs
#
# A large model may allow 300 runs in all. Can those give both bounds, each with an interval that
# can be trusted? Does a larger budget help? And how do the methods that engineers use compare?
#
# ## The method
#
# We seek the least and the greatest $\theta(t) = \int h(x)\, f_t(x)\, dx$ over a set of parameters
# (Fetz 2019, eq. 1). For a probability of failure, $h$ is the indicator of a margin $g(x) < 0$.
#
# The first runs teach a Gaussian process, which gives a cheap surrogate $\hat h$. The sampling
# method finds each bound on that, and leaves a large sample $x_i$ with weights $w_i$. The other
# runs *audit* it: point $i$ joins a set $A$ with a known chance $\pi_i$, the true model is
# run there, and the estimate is
#
# $$\sum_i w_i\, \hat h(x_i)
#   + \sum_{i \in A} \frac{w_i}{\pi_i} \bigl(h(x_i) - \hat h(x_i)\bigr).$$
#
# The second sum is Horvitz and Thompson's (1952). It makes the whole unbiased for the weighted
# sum of $h$, however wrong $\hat h$ is. If the audit finds large errors, the rest of the budget
# samples the model itself. If too little is left for that, the result is flagged.

# %%
import few_runs_report as report
import numpy as np
from IPython.display import Markdown

import imprecise_mc as imc
import paperbuild as pb
from imprecise_mc import plots
from imprecise_mc.plots.rivals import plot_budgets, plot_rivals
from imprecise_mc.problems.few_runs import TUNED
from imprecise_mc.problems.pair_study import BUDGETS

# %% tags=["parameters"]
seed = 0

# %% [markdown]
# ## One small run
#
# A rod of radius 10 mm and strength $r$ carries a force $f$, so $g = r - f / (100\pi)$. We ask for
# its upper probability of failure from 100 runs. `imc.probability_bounds` takes the same
# arguments, and gives both bounds.

# %%
rod = imc.Independent(
    {
        "r": imc.LogNormal(mean=(290, 330), sd=(20, 30)),  # MPa
        "f": imc.Normal(mean=(70e3, 78e3), sd=(4e3, 6e3)),  # N
    }
)


def margin(r: np.ndarray, f: np.ndarray) -> np.ndarray:
    return r - f / (100 * np.pi)


rng = imc.stream(seed, "few_runs_results")
print(imc.upper_probability(margin, rod, budget=100, seed=rng, progress=False))
print(f"The exact bound is {TUNED['rod'].truths[1]:.4g}.")

# %% [markdown]
# ## Error against budget
#
# The studies are too long for a build, so `benchmarks/few_runs.py` stores them. The problems that
# were *kept back* were written down before the method was tuned, and run only afterwards. The
# appendix of `paper/bounds.pdf` defines them all.
#
# There are $d$ inputs and $m$ parameters. The root mean square error (RMSE) is relative, and is
# that of the worse bound. The column $\pm$ has the larger half-width at 500 runs, in per cent. A
# *silent* interval misses the exact bound and is not flagged.

# %%
by_budget = report.budget_studies()
headed = {"Kept back": by_budget["kept"], "Used for tuning": by_budget["larger"]}
report.save_budget_table("few_runs_by_budget", headed)

# %%
figure, axes = plots.paper_figure(1, 2, height=2.2, sharey=True)
panels = {heading: report.budget_curves(study) for heading, study in headed.items()}
plot_budgets(axes, BUDGETS, panels, report.MOST_RMSE)
kept_errors, _ = panels["Kept back"]
worst = kept_errors[:, 0].argmax()
title = list(by_budget["kept"].pairs.values())[worst].title
peak = kept_errors[worst].max()
axes[0].annotate(title, (BUDGETS[0], peak), (0, 5), textcoords="offset points")
axes[0].set_ylim(top=5 * peak)
pb.save_figure(
    "few_runs_budgets",
    figure,
    caption="Error against budget, with a line for each problem. No line should rise, and a point "
    "far above the target should carry the cross of a flag.",
)

# %% [markdown]
# ## Error and coverage from 300 runs
#
# These studies have more calls on each problem, but the method was developed on all of them. Those
# below the line are built to be hard for a Gaussian process.

# %%
small = report.small_studies()
report.save_error_table("few_runs_errors", small.values())

# %% [markdown]
# ## Against other methods
#
# The first-order reliability method (FORM) replaces $g$ by its tangent plane at the most likely
# point of failure. An engineer would put it in a loop over the parameters, and perhaps refine its
# optimum by importance sampling or by subset simulation. `benchmarks/openturns_rivals.py` runs
# those three in OpenTURNS. A point shows the runs for both bounds together, and the error of one.

# %%
curves = report.rival_curves()
figure, axes = plots.paper_figure(2, len(curves) // 2, height=3.3, sharex=True, sharey=True)
plot_rivals(axes.ravel(), curves, report.MOST_RMSE)
pb.save_figure(
    "few_runs_rivals",
    figure,
    caption="Error against runs, beside the methods of OpenTURNS. Lower and further left is "
    "better. A level curve shows a bias, or the noise of few calls.",
)

# %% [markdown]
# ## What we found

# %%
values = report.rival_values(curves)
for name, study in by_budget.items():
    values |= report.budget_values(name, study)
for name, study in small.items():
    values |= report.small_values(name, study)
pb.save_values(values)

# %%
Markdown(
    """
- **On the {kept_problems} problems that were kept back,** the worse bound had a median RMSE of
  {kept_300_median} from 300 runs and {kept_20000_median} from 20,000. The largest at any budget was
  {kept_largest}, or {kept_largest_unflagged} without a flag. Of {kept_intervals} intervals,
  {kept_covered} covered and {kept_misled} missed without a flag.
- **From 300 runs,** {small_met} of the {small_bounds} bounds on which the method was developed had
  an RMSE within 5%. On the models that are hard to learn, it flagged {unlearnable_flagged} of
  {unlearnable_intervals} intervals, and {unlearnable_misled} missed without a flag.
- **FORM in a loop** takes only {form_fewest} to {form_most} runs, but errs by {form_best} to
  {form_worst}, where the surrogate with 300 errs by {surrogate_best} to {surrogate_worst}.
- **FORM with importance sampling** is the strongest rival. At 2,000 runs,
  it beats our sampling method on {sampling_2000_lost}.
""".format(**values)
)
