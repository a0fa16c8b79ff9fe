# Troffaes (2018): lower previsions with confidence intervals.


use rule notebook as dirichlet_runs_shard with:
    input:
        **sources("notebooks/troffaes2018/dirichlet_runs.py"),
    output:
        **outputs("dirichlet_runs", data=True),
    log:
        **logs("dirichlet_runs"),
    # The longest jobs start first, so that no core waits for them at the end.
    priority: 1
    params:
        settings=settings("dirichlet_runs"),


rule dirichlet_runs:
    input:
        data("dirichlet_runs"),


use rule notebook as dirichlet_tables with:
    input:
        **sources("notebooks/troffaes2018/dirichlet_tables.py"),
        runs=data("dirichlet_runs"),
    output:
        **outputs(
            "dirichlet_tables",
            tables=[
                "dirichlet_intervals",
                "dirichlet_optima",
                "dirichlet_steps",
                "dirichlet_entropy",
            ],
            values=True,
            measured=True,
        ),
    log:
        **logs("dirichlet_tables"),
    params:
        settings=settings("dirichlet_tables"),


use rule notebook as dirichlet_coverage with:
    input:
        **sources("notebooks/troffaes2018/dirichlet_coverage.py"),
        runs=data("dirichlet_runs"),
    output:
        **outputs("dirichlet_coverage", figures=["dirichlet_coverage"], values=True),
    log:
        **logs("dirichlet_coverage"),
    params:
        settings=settings("dirichlet_coverage"),


use rule notebook as question_runs_shard with:
    input:
        **sources("notebooks/troffaes2018/question_runs.py"),
    output:
        **outputs("question_runs", data=True),
    log:
        **logs("question_runs"),
    params:
        settings=settings("question_runs"),


rule question_runs:
    input:
        data("question_runs"),


use rule notebook as dirichlet_questions with:
    input:
        **sources("notebooks/troffaes2018/dirichlet_questions.py"),
        runs=data("question_runs"),
    output:
        **outputs("dirichlet_questions", figures=["dirichlet_questions"], values=True),
    log:
        **logs("dirichlet_questions"),
    params:
        settings=settings("dirichlet_questions"),


use rule notebook as two_level_bias with:
    input:
        **sources("notebooks/troffaes2018/two_level_bias.py"),
    output:
        **outputs("two_level_bias", figures=["two_level_bias"], values=True),
    log:
        **logs("two_level_bias"),
    params:
        settings=settings("two_level_bias"),


use rule notebook as theorem_checks with:
    input:
        **sources("notebooks/troffaes2018/theorem_checks.py"),
    output:
        **outputs("theorem_checks", figures=["theorem_checks"], values=True),
    log:
        **logs("theorem_checks"),
    params:
        settings=settings("theorem_checks"),
