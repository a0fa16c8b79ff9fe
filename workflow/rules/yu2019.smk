# Yu, Lu and Li (2019): weight-bounded importance sampling.


use rule notebook as wbis_example with:
    input:
        **sources("notebooks/yu2019/wbis_example.py"),
    output:
        **outputs("wbis_example", figures=["wbis_example"], values=True, measured=True),
    log:
        **logs("wbis_example"),
    params:
        settings=settings("wbis_example"),


use rule notebook as wbis_runs_shard with:
    input:
        **sources("notebooks/yu2019/wbis_runs.py"),
    output:
        **outputs("wbis_runs", data=True),
    log:
        **logs("wbis_runs"),
    # The longest jobs and chains start first, so that no core waits for them at the end.
    priority: 1
    params:
        settings=settings("wbis_runs"),


rule wbis_runs:
    input:
        data("wbis_runs"),


use rule notebook as wbis_tables with:
    input:
        **sources("notebooks/yu2019/wbis_tables.py"),
        runs=data("wbis_runs"),
    output:
        **outputs(
            "wbis_tables",
            figures=["wbis_errors"],
            tables=["wbis_nmse", "wbis_bias"],
            data=True,
            measured=True,
        ),
    log:
        **logs("wbis_tables"),
    params:
        settings=settings("wbis_tables"),


use rule notebook as wbis_fixed_bound with:
    input:
        **sources("notebooks/yu2019/wbis_fixed_bound.py"),
        runs=data("wbis_runs"),
    output:
        **outputs("wbis_fixed_bound", figures=["wbis_fixed_bound"], values=True),
    log:
        **logs("wbis_fixed_bound"),
    params:
        settings=settings("wbis_fixed_bound"),


use rule notebook as wbis_fine_table with:
    input:
        **sources("notebooks/yu2019/wbis_fine_table.py"),
        runs=data("wbis_runs"),
    output:
        **outputs("wbis_fine_table", tables=["wbis_fine_table"], values=True),
    log:
        **logs("wbis_fine_table"),
    params:
        settings=settings("wbis_fine_table"),


use rule notebook as wbis_rival_runs_shard with:
    input:
        **sources("notebooks/yu2019/wbis_rival_runs.py"),
    output:
        **outputs("wbis_rival_runs", data=True),
    log:
        **logs("wbis_rival_runs"),
    params:
        settings=settings("wbis_rival_runs"),


rule wbis_rival_runs:
    input:
        data("wbis_rival_runs"),


use rule notebook as wbis_rivals with:
    input:
        **sources("notebooks/yu2019/wbis_rivals.py"),
        runs=data("wbis_rival_runs"),
    output:
        **outputs(
            "wbis_rivals",
            figures=["wbis_groups", "wbis_failures"],
            tables=["wbis_rivals"],
            values=True,
        ),
    log:
        **logs("wbis_rivals"),
    params:
        settings=settings("wbis_rivals"),


use rule notebook as portfolio_setup with:
    input:
        **sources("notebooks/yu2019/portfolio_setup.py"),
    output:
        **outputs("portfolio_setup", data=True),
    log:
        **logs("portfolio_setup"),
    priority: 1
    params:
        settings=settings("portfolio_setup"),


use rule notebook as portfolio_runs_shard with:
    input:
        **sources("notebooks/yu2019/portfolio_runs.py"),
        setup=data("portfolio_setup"),
    output:
        **outputs("portfolio_runs", data=True),
    log:
        **logs("portfolio_runs"),
    priority: 1
    params:
        settings=settings("portfolio_runs"),


rule portfolio_runs:
    input:
        data("portfolio_runs"),


use rule notebook as portfolio_table with:
    input:
        **sources("notebooks/yu2019/portfolio_table.py"),
        setup=data("portfolio_setup"),
        runs=data("portfolio_runs"),
    output:
        **outputs("portfolio_table", tables=["portfolio_rmse"], values=True, measured=True),
    log:
        **logs("portfolio_table"),
    params:
        settings=settings("portfolio_table"),


use rule notebook as wbis_findings with:
    input:
        **sources("notebooks/yu2019/wbis_findings.py"),
        runs=data("wbis_runs"),
        theory=data("wbis_tables"),
        setup=data("portfolio_setup"),
        portfolio=data("portfolio_runs"),
    output:
        **outputs("wbis_findings", tables=["wbis_expected"], values=True),
    log:
        **logs("wbis_findings"),
    params:
        settings=settings("wbis_findings"),
