# The web pages of results/report/. Its PDFs come from the jobs that typeset them.

from paperbuild.workflow.report import VALUES


localrules:
    report_pages,
    front_page,


rule report_pages:
    """Make the web pages of the verdicts, the tables and the executed notebooks."""
    input:
        results=paper.made("*"),
        published=website.claim_files,
        claims=rules.claims.output.csv,
        cells=rules.claims.output.cells,
        record=rules.claims.input.record,
        code=website.code("pages"),
    output:
        pages=website.reported(),
        verdicts=report(
            "results/report/verdicts.html",
            caption="../../report/claims.rst",
            category="Verdicts",
            labels={"format": "web page"},
        ),
    log:
        "results/logs/report_pages.log",
    params:
        **PLACES,
        program="paperbuild.steps.pages",
        settings=constant(website.settings_of_pages()),
    shell:
        STEP


rule front_page:
    """Make results/report/index.html, which leads to the PDFs and to all those pages."""
    input:
        results=website.results,
        numbers=VALUES,
        claims=rules.claims.output.csv,
        cells=rules.claims.output.cells,
        record=rules.claims.input.record,
        verdicts=rules.report_pages.output.verdicts,
        code=website.code("front_page"),
    output:
        page="results/report/index.html",
        figures=directory("results/report/figures"),
        claims="results/report/claims.csv",
    log:
        "results/logs/front_page.log",
    params:
        **PLACES,
        program="paperbuild.steps.front_page",
        settings=constant(website.settings),
    shell:
        STEP
